"""Building the programs of tests/bench for each tool, and timing one run."""

import os
import shlex
import signal
import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from devtools.commands import JOBS, ROOT, Failure, run

SOURCES = ROOT / "tests" / "bench"
DUKTAPE = Path("/usr/share/duktape/duktape.c")
FLAGS = ("-O2", "-g", "-pthread", f"-I{DUKTAPE.parent}")
MALLOC_DEBUG = ("-Wl,--no-as-needed", "-l:libc_malloc_debug.so.0")


@dataclass(frozen=True)
class Tool:
    title: str
    compiler: str = "plain"
    link: tuple[str, ...] = ()
    # Words before the program's name; they may start with settings for its environment.
    prefix: tuple[str, ...] = ()
    options: str = ""
    # A slow tool runs each workload once, and is stopped after this many seconds.
    patience: int | None = None


TOOLS = {
    "plain": Tool("Plain"),
    "memdebug": Tool("memdebug", "memdebug"),
    "asan": Tool("AddressSanitizer", "asan"),
    "memcheck": Tool("Memcheck", prefix=("valgrind", "--quiet", "--leak-check=full"), patience=20),
    "dmalloc": Tool(
        "dmalloc",
        link=("-Wl,--no-as-needed", "-ldmallocth"),
        prefix=("DMALLOC_OPTIONS=check-fence,alloc-blank,free-blank,check-blank,lockon=2",),
        patience=8,
    ),
    "validate": Tool("memdebug, validating", "memdebug", options="validate=on", patience=8),
    "mcheck": Tool(
        "mcheck_pedantic", link=(str(SOURCES / "start_pedantic.c"), *MALLOC_DEBUG), patience=4
    ),
}


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    status: int
    output: str
    errors: str

    @property
    def stopped(self) -> bool:
        return self.status == -signal.SIGKILL


def clean_environment() -> dict[str, str]:
    """The user's environment, less whatever would steer a heap checker."""
    steering = ("MEMDEBUG_", "MEM_VALIDATE", "MALLOC_", "DMALLOC_", "ASAN_", "LSAN_", "VALGRIND_")
    return {key: value for key, value in os.environ.items() if not key.startswith(steering)}


def sources_of(program: str) -> list[Path]:
    return [SOURCES / f"{program}.c", *([DUKTAPE] if program == "run_script" else [])]


class Programs:
    """A directory of built programs. Objects are reused; programs are linked anew on each run."""

    def __init__(self, build: Path, directory: Path, options: str = "", verbose: bool = False):
        self.directory = directory
        self.options = options
        self.verbose = verbose
        self.memrewrite = build / "bin" / "memrewrite"
        self.rewriter_files = [self.memrewrite, *(build / "include" / "memdebug").glob("*.h")]
        self.compilers = {
            "plain": ["gcc"],
            "asan": ["gcc", "-fsanitize=address"],
            "memdebug": [str(self.memrewrite), "--cc", "gcc"],
        }
        self.linked: set[Path] = set()
        directory.mkdir(parents=True, exist_ok=True)
        self.measure = self.compile_alone("measure")

    def compile_alone(self, program: str, *flags: str) -> Path:
        output = self.directory / program
        run("gcc", *FLAGS, *sources_of(program), *flags, "-o", output, quiet=True)
        return output

    def object_file(self, source: Path, compiler: str) -> Path:
        output = self.directory / f"{source.stem}.{compiler}.o"
        inputs = [source, *([SOURCES / "bench.h"] if source.parent == SOURCES else [])]
        inputs += self.rewriter_files if compiler == "memdebug" else []
        if not output.exists() or any(i.stat().st_mtime > output.stat().st_mtime for i in inputs):
            run(*self.compilers[compiler], *FLAGS, "-c", source, "-o", output, quiet=True)
        return output

    def compile_in_parallel(self, programs: Iterable[str], tools: Iterable[str]) -> None:
        compilers = {TOOLS[tool].compiler for tool in tools}
        jobs = [(s, c) for program in programs for s in sources_of(program) for c in compilers]
        jobs.sort(key=lambda job: (job[0] != DUKTAPE, job[1]))  # the longest first
        with ThreadPoolExecutor(JOBS) as pool:
            list(pool.map(lambda job: self.object_file(*job), jobs))

    def command(self, program: str, tool_name: str, options: str = "") -> list[str]:
        """The words that run a program under a tool."""
        tool = TOOLS[tool_name]
        output = self.directory / f"{program}.{tool_name}"
        if output not in self.linked:
            objects = [self.object_file(source, tool.compiler) for source in sources_of(program)]
            compiler = self.compilers[tool.compiler]
            run(*compiler, *FLAGS, *objects, *tool.link, "-lm", "-o", output, quiet=True)
            self.linked.add(output)
        options = ":".join(filter(None, (self.options, tool.options, options)))
        return [*([f"MEMDEBUG_OPTIONS={options}"] if options else []), *tool.prefix, str(output)]

    def attempt(self, *command: object, limit: int = 120) -> Run:
        words = [str(word) for word in command]
        if self.verbose:
            print(" ", shlex.join(words))
        environment = clean_environment()
        while words[0].partition("=")[0].isupper():
            name, _, value = words.pop(0).partition("=")
            environment[name] = value
        result = subprocess.run(
            [self.measure, str(limit), *words],
            cwd=self.directory,
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
            check=True,
        )
        output, _, figures = result.stdout.rstrip("\n").rpartition("\n")
        seconds, kibibytes, status = figures.split()
        return Run(float(seconds), int(kibibytes) / 1024, int(status), output, result.stderr)

    def time(self, *command: object, status: int = 0) -> Run:
        """A run that must end with this status, or its figures would mean nothing."""
        result = self.attempt(*command)
        if result.status != status:
            words = shlex.join(map(str, command))
            raise Failure(
                f"`{words}` ended with status {result.status}, not {status}\n{result.errors}"
            )
        return result

"""Building the programs of tests/bench for each tool, and timing one run."""

import os
import shlex
import signal
import subprocess
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from devtools.commands import JOBS, ROOT, Failure, run

SOURCES = ROOT / "tests" / "bench"
DUKTAPE = Path("/usr/share/duktape/duktape.c")
FLAGS = ("-O2", "-g", "-pthread", f"-I{DUKTAPE.parent}")
MALLOC_DEBUG = ("-Wl,--no-as-needed", "-l:libc_malloc_debug.so.0")

# What some programs have beside the file of their name.
MORE_SOURCES = {"run_script": [DUKTAPE], "pipeline": [SOURCES / "pipeline_queue.c"]}
OWN_LIBRARIES = {"pipeline": SOURCES / "pipeline_stages.c"}
PREBUILT_LIBRARIES = {"checksums": ["-lz"]}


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


# The tools that are memdebug's two levels, and what the targets call them.
LEVELS = {"memdebug": "Accesses", "calls": "Calls"}

TOOLS = {
    "plain": Tool("Plain"),
    "memdebug": Tool("memdebug", "memdebug"),
    "calls": Tool("memdebug, `--level calls`", "calls"),
    # With a findings file, this is the first of the runs that memdebug run makes.
    "values": Tool("memdebug, `--level values`, each run", "values", options="report=/dev/null"),
    "asan": Tool("AddressSanitizer", "asan"),
    "memcheck": Tool("Memcheck", prefix=("valgrind", "--quiet", "--leak-check=full"), patience=20),
    "dmalloc": Tool(
        "dmalloc",
        link=("-Wl,--no-as-needed", "-ldmallocth"),
        prefix=("DMALLOC_OPTIONS=check-fence,alloc-blank,free-blank,check-blank,lockon=2",),
        patience=8,
    ),
    "mcheck": Tool(
        "mcheck_pedantic", link=(str(SOURCES / "start_pedantic.c"), *MALLOC_DEBUG), patience=4
    ),
}


@dataclass(frozen=True)
class Run:
    seconds: float
    processor_seconds: float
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
    return [SOURCES / f"{program}.c", *MORE_SOURCES.get(program, [])]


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
            "calls": [str(self.memrewrite), "--level", "calls", "--cc", "gcc"],
            "values": [str(self.memrewrite), "--level", "values", "--cc", "gcc"],
        }
        self.linked: set[Path] = set()
        directory.mkdir(parents=True, exist_ok=True)
        self.measure = self.compile_alone("measure")

    def compile_alone(self, program: str, *flags: str) -> Path:
        output = self.directory / program
        run("gcc", *FLAGS, *sources_of(program), *flags, "-o", output, quiet=True)
        return output

    @cached_property
    def deny(self) -> Path:
        output = self.directory / "deny"
        run("gcc", ROOT / "tests" / "deny.c", "-o", output, quiet=True)
        return output

    def libraries(self, program: str, compiler: str) -> Sequence[str | Path]:
        if program not in OWN_LIBRARIES:
            return PREBUILT_LIBRARIES.get(program, [])
        output = self.directory / f"lib{program}.{compiler}.so"
        words = (*self.compilers[compiler], *FLAGS, "-fPIC", "-shared")
        run(*words, OWN_LIBRARIES[program], "-o", output, quiet=True)
        return [output]

    def object_file(self, source: Path, compiler: str) -> Path:
        output = self.directory / f"{source.stem}.{compiler}.o"
        inputs = [source, *(SOURCES.glob("*.h") if source.parent == SOURCES else [])]
        inputs += self.rewriter_files if compiler in (*LEVELS, "values") else []
        if not output.exists() or any(i.stat().st_mtime > output.stat().st_mtime for i in inputs):
            run(*self.compilers[compiler], *FLAGS, "-c", source, "-o", output, quiet=True)
        return output

    def compile_in_parallel(self, programs: Iterable[str], tools: Iterable[str]) -> None:
        compilers = {TOOLS[tool].compiler for tool in tools}
        jobs = [(s, c) for program in programs for s in sources_of(program) for c in compilers]
        jobs.sort(key=lambda job: (job[0] != DUKTAPE, job[1]))  # the longest first
        with ThreadPoolExecutor(JOBS) as pool:
            list(pool.map(lambda job: self.object_file(*job), jobs))

    def command(
        self, program: str, tool_name: str, options: str = "", refused: str = ""
    ) -> list[str]:
        """The words that run a program under a tool, perhaps with a kernel feature refused."""
        tool = TOOLS[tool_name]
        output = self.directory / f"{program}.{tool_name}"
        if output not in self.linked:
            objects = [self.object_file(source, tool.compiler) for source in sources_of(program)]
            libraries = [*self.libraries(program, tool.compiler), *tool.link, "-lm"]
            compiler = self.compilers[tool.compiler]
            run(*compiler, *FLAGS, *objects, *libraries, "-o", output, quiet=True)
            self.linked.add(output)
        options = ":".join(filter(None, (self.options, tool.options, options)))
        settings = [f"MEMDEBUG_OPTIONS={options}"] if options else []
        confinement = [str(self.deny), refused] if refused else []
        return [*settings, *tool.prefix, *confinement, str(output)]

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
        seconds, processor, kibibytes, status = figures.split()
        memory = int(kibibytes) / 1024
        return Run(float(seconds), float(processor), memory, int(status), output, result.stderr)

    def time(self, *command: object, status: int = 0, limit: int = 120) -> Run:
        """A run that must end with this status, or its figures would mean nothing."""
        result = self.attempt(*command, limit=limit)
        if result.status != status:
            words = shlex.join(map(str, command))
            raise Failure(
                f"`{words}` ended with status {result.status}, not {status}\n{result.errors}"
            )
        return result

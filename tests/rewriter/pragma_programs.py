"""Random programs full of what may change meaning on the way through the preprocessor."""

import random

PROLOGUE = r"""
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#define QUOTED(...) _Pragma(#__VA_ARGS__)
#define EXPANDED(...) QUOTED(__VA_ARGS__)
#define TEXT(...) #__VA_ARGS__
#define SHOW(x) printf("%d %s = %ld\n", __LINE__, #x, (long)(x))
#define SAY(x) printf("%d %s\n", __LINE__, x)
"""

MEMBERS = ["char", "short", "int", "long", "double", "long double", "void *"]


class Writer:
    def __init__(self, seed, cc):
        self.chance = random.Random(seed)
        self.is_clang = cc == "clang"
        self.top, self.main, self.serial = [PROLOGUE], [], 0

    def name(self, stem):
        self.serial += 1
        return f"{stem}{self.serial}"

    def macro(self, value):
        """Defines a macro in one of many ways, and returns text that expands to VALUE."""
        outer, inner = self.name("M"), self.name("M")
        lines, use = self.chance.choice(
            [
                ([f"#define {outer} {value}"], outer),
                ([f"#define {outer} {inner}", f"#define {inner} {value}"], outer),
                ([f"#define {outer}(x) x"], f"{outer}({value})"),
                ([f"#define {outer} 64", f"#undef {outer}", f"#define {outer} \\\n{value}"], outer),
            ]
        )
        self.top += lines
        return use

    def pragma(self, text):
        quoted = text.replace('"', '\\"')
        return self.chance.choice(
            [f"#pragma {text}", f'_Pragma("{quoted}")', f"QUOTED({text})", f"EXPANDED({text})"]
        )

    def structure(self, before, after):
        tag = self.name("s")
        types = ["char", *self.chance.choices(MEMBERS, k=3)]
        members = " ".join(f"{each} m{n};" for n, each in enumerate(types))
        self.top += [before, f"struct {tag} {{ {members} char a : 3; int b : 5; }};", after]
        self.main += [f"SHOW(sizeof(struct {tag}));", f"SHOW(_Alignof(struct {tag}));"]
        self.main += [f"SHOW(offsetof(struct {tag}, m{n}));" for n in (1, 2, 3)]

    def packing(self):
        size = self.macro(self.chance.choice([1, 2, 4]))
        before, after = self.chance.choice(
            [(f"pack(push, {size})", "pack(pop)"), (f"pack({size})", "pack()")]
        )
        self.structure(self.pragma(before), self.pragma(after))

    def other_layouts(self):
        before, after = self.chance.choice(
            [("ms_struct {}", "on off"), ("options align={}", "packed reset")]
        )
        self.structure(*(self.pragma(before.format(self.macro(word))) for word in after.split()))

    def weak_symbol(self):
        name = self.name("absent")
        # Only Clang expands the name.
        self.top += [self.pragma(f"weak {self.macro(name) if self.is_clang else name}")]
        self.top += [f"extern int {name};"]
        self.main += [f"SHOW(&{name} == 0);"]

    def renamed_symbol(self):
        name = self.name("magnitude")
        self.top += [self.pragma(f"redefine_extname {name} {self.macro('labs')}")]
        self.top += [f"long {name}(long);"]
        self.main += [f"SHOW({name}(-7));"]

    def loop(self):
        count = self.macro(4)
        hints = [f"omp simd safelen({count}) reduction(+ : sum)"]
        if self.is_clang:
            hints += [f"unroll {count}", f"clang loop unroll_count({count})", f"GCC unroll {count}"]
        else:
            hints += ["GCC unroll 4", f"omp parallel for num_threads({count}) reduction(+ : sum)"]
        name = self.name("total")
        self.top += [f"int {name}(void) {{ int sum = 0;", self.pragma(self.chance.choice(hints))]
        self.top += ["for (int i = 0; i < 20; i++) sum += i;", "return sum; }"]
        self.main += [f"SHOW({name}());"]

    def attribute(self):
        if not self.is_clang:
            return
        name = self.name("part")
        section = self.macro(f'"{name}"')
        attribute = f"__attribute__((section({section}))), apply_to = variable(is_global)"
        self.top += [self.pragma(f"clang attribute push({attribute})"), f"int in_{name} = 1;"]
        self.top += [self.pragma("clang attribute pop")]
        self.top += [f"extern char __start_{name}[] __attribute__((weak));"]
        self.main += [f"SHOW(__start_{name} == (char *)&in_{name});"]

    def saved_macro(self):
        name = self.name("SAVED")
        self.top += [f"#define {name} 1", f'#pragma push_macro("{name}")', f"#undef {name}"]
        self.top += [f"#define {name} 2", f'#pragma pop_macro("{name}")']
        self.main += [f"SHOW({name});"]

    def names_that_are_macros_too(self):
        name = self.name("self")
        predefined = self.chance.choice(["linux", "unix"])
        self.top += [f"int {name} = 1;", f"#define {name} ({name} + 1)", f"#undef {predefined}"]
        self.main += [f"{{ int {predefined} = {name}; SHOW({predefined}); }}"]

    def text(self):
        self.main += self.chance.sample(
            [
                'SAY("a?\\\n?/b");',
                "SAY(TEXT(?\\\n?= 'x' \"\\n\"));",
                "SAY(__FILE__); SAY(__builtin_FILE()); SAY(__BASE_FILE__);",
                "SHOW(__COUNTER__ + __INCLUDE_LEVEL__);",
                'printf("%d\\n",\n\n__builtin_LINE());',
                f'#line {self.chance.randrange(1, 999)} "moved \\\\ \u00e9.c"',
                "{ int caf\u00e9 = 1, \\u00e0 = 2, a$ = 3; SHOW(caf\\u00e9 + \u00e0 + a$); }",
                "{ int d<:2:> = <%1, 2%>; SHOW(d<:1:>); }",
                "SHOW(sizeof(L\"\u00e9\") + u'\u00e9');",
            ],
            4,
        )


def generate(seed, cc):
    writer = Writer(seed, cc)
    features = [
        writer.packing, writer.packing, writer.other_layouts, writer.weak_symbol, writer.loop,
        writer.renamed_symbol, writer.attribute, writer.names_that_are_macros_too, writer.text,
        writer.saved_macro,
    ] * 4  # fmt: skip
    writer.chance.shuffle(features)
    for feature in features:
        feature()
    main = ["int main(void) {", "free(malloc(1));", *writer.main, "}", ""]
    return "\n".join(writer.top + main)

/* Every odd form of declaration and operand, which must compile and mean what it does plain. */
/* NOLINTBEGIN */
#include <alloca.h>
#include <assert.h>
#include <complex.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
typedef int vector __attribute__((vector_size(16)));
typedef union {
    int *a;
    long *b;
} __attribute__((transparent_union)) either;
struct __attribute__((packed)) tight {
    char c;
    int i;
    bool b;
    unsigned long w : 40;
    bool f : 1;
};
struct unnamed {
    struct {
        int x : 3;
        int y;
    };
    union {
        bool t;
        int u;
    };
    char name[4];
    const int k;
};
enum __attribute__((packed)) e {
    A,
    B
};
typedef int triple[3];
typedef void action(void);
static struct unnamed make(void)
{
    struct unnamed a = {{1, 2}, {1}, "atomic_truth", 3};
    return a;
}
static int two(void)
{
    return 2;
}
static bool yes(void)
{
    return true;
}
static int takes_either(either t)
{
    return *t.a ? 1 : 0;
}
#if __STDC_VERSION__ > 201710L
static int old_style(int a, char *b)
#else
static int old_style(a, b)
int a;
char *b;
#endif
{
    int c;
    c = a;
    return c && *b;
}
static int varying(int n, int m[n][n], triple p, int q[static 1], action f)
{
    int (*r)[n];
    int z[n][n];
    r = m;
    z[0][0] = 1;
    if (f)
        f();
    if (p && q)
        return r[n - 1][n - 1] + m[0][0] + z[0][0] + p[1];
    return 0;
}
static void nop(void)
{
}
inline int external(int *p)
{
    int x;
    x = *p;
    return x ? 1 : 2;
}
extern int external(int *);
static _Thread_local int per_thread = 1;
static int in_registers(register bool b, register struct tight p)
{
    register struct tight q;
    register bool c;
    q = p;
    c = b;
    return b && c && q.b && q.f && p.w ? 1 : 0;
}
int main(int argc, char **argv)
{
    _Atomic int atomic;
    atomic_bool atomic_truth;
    atomic_int *to_atomic = &atomic;
    _Atomic(char *) atomic_text;
    vector v, *to_vector = &v;
    double complex z;
    long double extended;
    __int128 big;
    struct tight p, *to_packed = &p;
    enum e choice;
    triple numbers;
    action *f, nop;
    extern int optind;
    static int st;
    int(x), *(y), (*g[2])(void);
    __typeof__(argc) aligned __attribute__((aligned(16))), from_assembly;
    unsigned char byte;
    volatile bool volatile_truth;
    const volatile int *to_volatile = &aligned;
    struct {
        int n;
    } anon, *to_anon = &anon;
    int sum = 0;
    struct unnamed m = make();
    struct empty {
    } em;
    int zero[0];
    float real;
    size_t size;
    atomic = 1;
    atomic_truth = true;
    atomic_text = argv[0];
    v = (vector){1, 2, 3, 4};
    z = 1;
    extended = 2;
    big = 3;
    p.c = 1;
    p.i = 2;
    p.b = 1;
    p.w = 1UL << 35;
    p.f = 1;
    choice = B;
    numbers[1] = 1;
    f = nop;
    x = 1;
    y = &x;
    g[0] = two;
    aligned = from_assembly = 1;
    byte = 200;
    volatile_truth = 1;
    anon.n = 1;
    real = 2;
    size = 1;
    if (atomic && atomic_truth && *to_atomic && atomic_text && *atomic_text && atomic_text[0])
        sum++;
    if (atomic++ && v[1] && (*to_vector)[argc] && __real__ z && z && extended && big)
        sum++;
    if (to_packed->i && to_packed->b && p.b && to_packed->w && p.w >> 35 && to_packed->f &&
        (to_packed->w << 10) > 0 && p.w - (1UL << 36) > 0)
        sum++;
    printf("%lu %d\n", (unsigned long)(to_packed->w << 10), to_packed->f ? 1 : 0);
    if (choice && numbers[1] && (*g[0])() && g[0]() && (**g)() && *y && y[0] && 0 [y] &&
        *to_volatile && volatile_truth && to_anon->n && per_thread)
        sum++;
    f();
    (*f)();
    (***f)();
    if (make().name[0] && make().y && make().x && make().t && m.x && m.t && m.k && yes() &&
        (struct unnamed){.y = 1}.y && ((int[]){1, 2})[argc])
        sum++;
    if (x ?: argc)
        sum++;
    if (_Generic(x, int: x, default: y) && __builtin_choose_expr(1, x, y) &&
        __builtin_expect(x, 1) && ({
            int t;
            t = x;
            t;
        }))
        sum++;
    sum += sizeof(x ? byte : byte) + sizeof(char[x ? 1 : 2]);
    {
        char d[x ? 3 : 4];
        sum += sizeof d;
    }
    switch (byte) {
    case 200:
        sum++;
    }
    switch (p.w) {
    case 1UL << 35:
        sum++;
    }
    switch (volatile_truth) {
    case 1:
        sum++;
    }
    switch (choice)
    default:
        sum++;
    for (int i, j = (i = 0, 2), k[2]; i < j; i++) {
        k[i] = i;
        sum += k[i];
    }
    for (;;) {
        break;
    }
    do
        sum++;
    while (!x);
    if (isalpha(byte) || errno == 12345 || isnan(real))
        sum--;
    assert(x);
    static void *labels[] = {&&a, &&b};
    goto *labels[x];
a:
    sum += 100;
b:;
    int late;
    late = 1;
    sum += late;
    char *on_stack = alloca(size ? 4 : 8);
    strcpy(on_stack, "x");
    sum += strlen(on_stack) + strcmp(on_stack, argc ? "x" : on_stack);
    printf("%s %s %*d %zu %% %m %.2s\n", argc > 5 ? on_stack : "lit", m.name, x, byte, size,
           on_stack);
    puts(make().name);
    fputs((char[]){'h', '\n', 0}, stdout);
    fwrite(&(int){0x0a414141}, sizeof(int), 1, stdout);
    int matrix[2][2] = {{1, 2}, {3, 4}};
    sum += varying(2, matrix, numbers, &x, nop) + takes_either(y) + old_style(1, "a") +
           external(&x) + in_registers(1, p);
    (x ? p : p).i;
    *(x ? &aligned : &from_assembly) = 5;
    (void)*y;
    y[0]++;
    --*y;
    sum += (byte++ > 3) + (volatile_truth++ ? 1 : 0) + (to_packed->b-- ? 1 : 0) +
           (to_packed->w++ ? 1 : 0);
    __asm__("" : "=r"(from_assembly) : "0"(x ? 1 : 2));
    if (from_assembly)
        sum++;
    if (x)
        for (int u; (u = 0);)
            ;
    else
        sum += 1000;
    printf("%d\n", sum);
    return 0;
}
/* NOLINTEND */

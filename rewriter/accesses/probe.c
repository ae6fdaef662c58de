#include "accesses/probe.h"

#include <stdlib.h>

/* The operands are: 0 a scratch register, 1 the last byte, 2 the mask, 3 the size, 4 the site, 5
 * the runtime's entry and 6 the first byte. The runtime knows these shapes: see os/probes.h. */
#define MAY_BE_FILL "cmpb $221,%1;jae 1f;"
#define IS_FILL "movzbl %1,%k0;orb $32,%b0;cmpb $253,%b0;je 1f;"
#define MASK_TEST "movzbl %1,%k0;xorb $221,%b0;testb %b0,%2;"
#define ASK "leaq %1,%q0;leaq -128(%%rsp),%%rsp;pushq %q0;pushq %3;leaq %4,%q0;pushq %q0;call *%5;"

/* A debugger cannot step through code that lies outside its function, so that takes optimisation.
 */
const char *probe_rare_part(const struct unit *unit, const char *instructions)
{
    return unit->optimises ? text_format("2:.subsection 1;1:%sjmp 2b;.previous", instructions)
                           : text_format("jmp 2f;1:%s2:", instructions);
}

/* What the processor must fetch is most of a check's cost, so optimised code gets a short test, and
 * the whole one lies out of its way. */
static const char *instructions_for(const struct unit *unit, struct probe probe)
{
    /* What starts outside a block and ends inside it starts in the guard, unless it is long. */
    static const char *const first_byte_tests[] = {[PEEK_LAST_BYTE] = "",
                                                   [PEEK_BOTH_ENDS] = "cmpb $253,%6;je 3f;",
                                                   [PEEK_FAR_ENDS] = "cmpb $221,%6;jae 3f;"};
    const char *first = first_byte_tests[probe.peek];
    if (probe.peek == PEEK_NOTHING)
        return ASK;
    if (unit->optimises)
        return text_format("%s4:%s%s", probe.may_be_any_bytes ? IS_FILL : MAY_BE_FILL, first,
                           probe_rare_part(unit, MASK_TEST "jnz 4b;3:" ASK));
    return *first ? text_format("%sjz 3f;%sjmp 2f;3:%s2:", MASK_TEST, first, ASK)
                  : MASK_TEST "jnz 2f;" ASK "2:";
}

static const char *in_assembly(const struct unit *unit, struct probe probe)
{
    const char *instructions = instructions_for(unit, probe);
    const char *first_byte = probe.peek >= PEEK_BOTH_ENDS
                                 ? text_format(",\"m\"(*(const char*)(%s))", probe.address)
                                 : "";
    return text_format("{register char memdebug_r;__asm__ __volatile__ __inline__(\"%s\":"
                       "\"=&r\"(memdebug_r):\"m\"(((const char*)(%s))[%s-1]),"
                       "\"m\"(memdebug_unit.memdebug_mask),\"n\"(%s),\"m\"(memdebug_sites[%zu]),"
                       "\"m\"(memdebug_unit.memdebug_ask)%s);}",
                       instructions, probe.address, probe.size, probe.size, probe.site, first_byte);
}

/* The read is volatile, or Clang could take a branch on an unset byte for one that is never
 * reached. On AArch64 an instruction that does nothing marks it, for the runtime to know if it
 * faults. */
static const char *is_fill_in_c(const struct unit *unit, const char *size)
{
    const char *byte = text_format("memdebug_p[%s-1]", size);
    if (unit->is_aarch64)
        byte = text_format("({register unsigned memdebug_b;__asm__ __volatile__(\"ldrb %%w0,%%1\\n"
                           "movz wzr,221\":\"=r\"(memdebug_b):\"m\"(%s));memdebug_b;})",
                           byte);
    return text_format("||!((%s^221)&memdebug_unit.memdebug_mask)", byte);
}

/* Elsewhere a null pointer is not read, so that the runtime hears of its line. */
static const char *in_c(const struct unit *unit, struct probe probe)
{
    const char *condition = "1";
    if (probe.peek != PEEK_NOTHING)
        condition = text_format("__builtin_expect(%s%s%s,0)",
                                unit->is_aarch64 ? "0" : "(unsigned long)memdebug_p<4096",
                                probe.peek >= PEEK_BOTH_ENDS ? is_fill_in_c(unit, "1") : "",
                                is_fill_in_c(unit, probe.size));
    return text_format(
        "{register const volatile unsigned char*memdebug_p=(const volatile void*)(%s);"
        "if(%s)memdebug_check(memdebug_p,%s,memdebug_sites+%zu);}",
        probe.address, condition, probe.size, probe.site);
}

const char *probe_statement(const struct unit *unit, struct probe probe)
{
    return unit->takes_assembly ? in_assembly(unit, probe) : in_c(unit, probe);
}

/* The operands are: 0 the result, 1 the byte, 2 the value, 3 the site and 4 the runtime's entry. */
const char *probe_gate(const struct unit *unit, struct gate gate)
{
    bool is_table = text_ends(gate.byte, "]");
    const char *result = gate.result ? gate.result : "memdebug_r";
    if (!unit->takes_assembly)
        return text_format(
            "%s%s(void)0,__builtin_expect(%s,0)&&memdebug_cross(%s%s,(unsigned long)(%s),"
            "memdebug_sites+%zu)%s;",
            gate.result ? result : "", gate.result ? "=(" : "", gate.byte, is_table ? "&" : "",
            is_table ? gate.byte : "memdebug_gates", gate.value, gate.site, gate.result ? ")" : "");
    const char *call =
        text_format("%sleaq -128(%%%%rsp),%%%%rsp;pushq %%q0;pushq %%2;leaq %%3,%%q0;"
                    "pushq %%q0;call *%%4;%s",
                    is_table ? "leaq %1,%q0;" : "", gate.result ? "seta %b0;" : "");
    const char *test = is_table ? "cmpb $0,%1;" : "testb %1,%1;";
    const char *value = gate.value_is_static ? "\"m\"" : "\"re\"((unsigned long)";
    return text_format("{%s__asm__ __volatile__ __inline__(\"%sjnz 1f;%s\":\"=&r\"(%s):\"%s\"(%s),"
                       "%s(%s)%s,\"m\"(memdebug_sites[%zu]),\"m\"(memdebug_unit.memdebug_ask));}",
                       gate.result ? "" : "register char memdebug_r;",
                       gate.result ? "movzbl %1,%k0;testb %b0,%b0;" : test,
                       probe_rare_part(unit, call), result, is_table ? "m" : "r", gate.byte, value,
                       gate.value, gate.value_is_static ? "" : ")", gate.site);
}

const char *probe_loan(const struct unit *unit, struct gate gate)
{
    if (unit->takes_assembly)
        return probe_gate(unit, gate);
    const char *value = text_format("(unsigned long)(%s)", gate.value);
    return text_format(
        "if(%s)memdebug_check((void*)((unsigned long)&%s-%s+1),%s,memdebug_sites+%zu);", gate.byte,
        gate.byte, value, value, gate.site);
}

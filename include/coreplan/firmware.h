/* Part of coreplan.h: a plan on its target. */

/* Holds a linked ELF image against a sound plan: each entity's run address, load address and size,
 * the tables compiled into it, and the overlaps that the linker was told not to check. Gives
 * COREPLAN_NO with a diagnostic for each fault. */
coreplan_status coreplan_check_elf(coreplan_context *context, const coreplan_plan *plan,
                                   const char *path);

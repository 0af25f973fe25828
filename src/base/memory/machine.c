#include "base/memory/machine.h"

#include <glib.h>
#include <sched.h>
#include <unistd.h>

#include "base/memory/control_groups.h"

static const ControlGroups OWN_GROUPS = {"/proc/self/cgroup", "/sys/fs/cgroup"};

size_t machine_memory(void) {
    int64_t physical = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    int64_t quota = control_groups_memory(OWN_GROUPS);
    return (size_t)MIN(physical, quota);
}

unsigned machine_cores(void) {
    cpu_set_t allowed;
    int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                        ? CPU_COUNT(&allowed)
                        : (int64_t)g_get_num_processors();
    int64_t quota = control_groups_cores(OWN_GROUPS);
    return (unsigned)MIN(cores, quota);
}

size_t machine_budget(void) {
    return machine_memory() / 8 * 7;
}

MachineShare machine_share(MachineMemo *memo) {
    int64_t now = g_get_monotonic_time();
    if (now >= memo->expiry) {
        memo->budget = machine_budget();
        memo->cores = machine_cores();
        memo->expiry = now + G_USEC_PER_SEC;
    }
    return (MachineShare){memo->budget, memo->cores};
}

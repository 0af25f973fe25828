#include "base/memory/machine.h"

#include <glib.h>
#include <sched.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

/* Reads the one or two numbers of a control file; "max" and a missing file leave zeros. */
static void read_numbers(const char *folder, const char *name, int64_t numbers[2]) {
    g_autofree char *path = g_build_filename("/sys/fs/cgroup", folder, name, NULL);
    g_autofree char *text = NULL;
    numbers[0] = numbers[1] = 0;
    if (g_file_get_contents(path, &text, NULL, NULL)) {
        char *rest = NULL;
        numbers[0] = g_ascii_strtoll(text, &rest, 10);
        numbers[1] = g_ascii_strtoll(rest, NULL, 10);
    }
}

static char *own_control_group(void) {
    g_autofree char *text = NULL;
    const char *line = NULL;
    if (g_file_get_contents("/proc/self/cgroup", &text, NULL, NULL)) {
        line = strstr(text, "0::/");
    }
    return line ? g_strndup(line + 3, strcspn(line + 3, "\n")) : g_strdup("/");
}

/* Lowers `limit` to a quota, which may be given for a period. */
static int64_t apply_quota(int64_t limit, int64_t quota, int64_t period) {
    if (quota <= 0) {
        return limit;
    }
    return MIN(limit, period > 0 ? (quota + period - 1) / period : quota);
}

/* Lowers `limit` to the control file `name` of this process's group and of each group above. */
static int64_t apply_groups(int64_t limit, const char *name) {
    g_autofree char *group = own_control_group();
    for (;;) {
        int64_t numbers[2];
        read_numbers(group, name, numbers);
        limit = apply_quota(limit, numbers[0], numbers[1]);
        char *slash = strrchr(group, '/');
        if (!slash || strcmp(group, "/") == 0) {
            return limit;
        }
        *slash = '\0';
    }
}

size_t machine_memory(void) {
    int64_t physical = (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    int64_t version_one[2];
    read_numbers("memory", "memory.limit_in_bytes", version_one);
    return (size_t)apply_groups(apply_quota(physical, version_one[0], 0), "memory.max");
}

unsigned machine_cores(void) {
    cpu_set_t allowed;
    int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                        ? CPU_COUNT(&allowed)
                        : (int64_t)g_get_num_processors();
    return (unsigned)apply_groups(cores, "cpu.max");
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

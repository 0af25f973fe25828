/* The limits that a process's control groups, and those above them, set in either version. */
#pragma once

#include <stdint.h>

typedef struct {
    const char *membership; /* a file like /proc/self/cgroup */
    const char *root;       /* a folder like /sys/fs/cgroup */
} ControlGroups;

/* Both give INT64_MAX, or nearly that, where there is no limit. */
int64_t control_groups_memory(ControlGroups groups);
int64_t control_groups_cores(ControlGroups groups);

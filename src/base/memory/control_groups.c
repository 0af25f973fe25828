#include "base/memory/control_groups.h"

#include <fcntl.h>
#include <glib.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

enum { TEXT_SIZE = 8192 };

/* Gives "" for a missing file. Every run starts with several, so each takes only one read. */
static const char *read_text(const char *path, char text[TEXT_SIZE]) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return "";
    }
    ssize_t length = read(descriptor, text, TEXT_SIZE - 1);
    close(descriptor);
    text[MAX(length, 0)] = '\0';
    return text;
}

/* What one group's folder allows. */
typedef int64_t (*LimitReader)(const char *folder);

/* The number that follows `key` in a control file; 0 for "max", or a missing file or key. */
static int64_t read_number(const char *folder, const char *name, const char *key) {
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char text[TEXT_SIZE];
    const char *found = strstr(read_text(path, text), key);
    return found ? g_ascii_strtoll(found + strlen(key), NULL, 10) : 0;
}

static int64_t read_bytes(const char *folder, const char *name, const char *key) {
    int64_t bytes = read_number(folder, name, key);
    return bytes > 0 ? bytes : INT64_MAX;
}

static int64_t read_memory_v1(const char *folder) {
    return read_bytes(folder, "memory.limit_in_bytes", "");
}

static int64_t read_memory_v2(const char *folder) {
    return read_bytes(folder, "memory.max", "");
}

static int64_t cores_for(int64_t quota, int64_t period) {
    return period > 0 ? (quota - 1) / period + 1 : INT64_MAX;
}

static int64_t read_cores_v1(const char *folder) {
    int64_t quota = read_number(folder, "cpu.cfs_quota_us", "");
    return quota > 0 ? cores_for(quota, read_number(folder, "cpu.cfs_period_us", "")) : INT64_MAX;
}

static int64_t read_cores_v2(const char *folder) {
    int64_t quota = read_number(folder, "cpu.max", "");
    return quota > 0 ? cores_for(quota, read_number(folder, "cpu.max", " ")) : INT64_MAX;
}

/* The process's group under one controller. */
typedef struct {
    bool is_v1;
    char *mount;
    char *path; /* from the top of the hierarchy, which may lie above the mount */
} ControlGroup;

static void group_clear(ControlGroup *group) {
    g_free(group->mount);
    g_free(group->path);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ControlGroup, group_clear)

/* Controllers that share a hierarchy are mounted as "cpu,cpuacct", mostly with a link for each. */
static char *find_mount(const char *root, const char *controllers, const char *controller) {
    g_autofree char *alone = g_build_filename(root, controller, NULL);
    return g_file_test(alone, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&alone)
                                                  : g_build_filename(root, controllers, NULL);
}

/* A line is "4:cpu,cpuacct:/path". Version 2, "0::/path", has the controllers that no other has. */
static ControlGroup find_group(ControlGroups groups, const char *controller) {
    char text[TEXT_SIZE];
    g_auto(GStrv) lines = g_strsplit(read_text(groups.membership, text), "\n", -1);
    const char *unified = "/";
    for (char **line = lines; *line; line++) {
        unified = g_str_has_prefix(*line, "0::") ? *line + strlen("0::") : unified;
        g_auto(GStrv) fields = strstr(*line, controller) ? g_strsplit(*line, ":", 3) : NULL;
        g_auto(GStrv) names =
            fields && g_strv_length(fields) == 3 ? g_strsplit(fields[1], ",", -1) : NULL;
        if (names && g_strv_contains((const char *const *)names, controller)) {
            return (ControlGroup){true, find_mount(groups.root, fields[1], controller),
                                  g_strdup(fields[2])};
        }
    }
    return (ControlGroup){false, g_strdup(groups.root), g_strdup(unified)};
}

/* A container may mount its own group as the top, and then the start of the path is not there. */
static const char *visible_path(const ControlGroup *group) {
    for (const char *rest = group->path; rest && *rest; rest = strchr(rest + 1, '/')) {
        g_autofree char *folder = g_build_filename(group->mount, rest, NULL);
        if (g_file_test(folder, G_FILE_TEST_IS_DIR)) {
            return rest;
        }
    }
    return "";
}

static int64_t lowest_limit(const ControlGroup *group, LimitReader read_limit) {
    int64_t lowest = read_limit(group->mount);
    g_autofree char *path = g_strdup(visible_path(group));
    for (char *slash; (slash = strrchr(path, '/')) && slash[1] != '\0'; *slash = '\0') {
        g_autofree char *folder = g_build_filename(group->mount, path, NULL);
        int64_t limit = read_limit(folder);
        lowest = MIN(lowest, limit);
    }
    return lowest;
}

int64_t control_groups_memory(ControlGroups groups) {
    g_auto(ControlGroup) group = find_group(groups, "memory");
    int64_t limit = lowest_limit(&group, group.is_v1 ? read_memory_v1 : read_memory_v2);
    /* Version 1 also tells the limit of the groups above the mount. */
    int64_t hidden = group.is_v1 && visible_path(&group) != group.path
                         ? read_bytes(group.mount, "memory.stat", "hierarchical_memory_limit ")
                         : INT64_MAX;
    return MIN(limit, hidden);
}

int64_t control_groups_cores(ControlGroups groups) {
    g_auto(ControlGroup) group = find_group(groups, "cpu");
    return lowest_limit(&group, group.is_v1 ? read_cores_v1 : read_cores_v2);
}

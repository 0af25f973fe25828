/* Limits read from mock folders that are laid out as the kernel's are. */
#include <criterion/criterion.h>
#include <ftw.h>
#include <glib.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory/control_groups.h"

#define UNLIMITED "9223372036854771712\n"

static const ControlGroups MOCK = {"membership", "root"};
static char *folder;

static void enter_folder(void) {
    folder = g_dir_make_tmp("stratal-XXXXXX", NULL);
    cr_assert(folder && chdir(folder) == 0);
}

static int remove_entry(const char *path, G_GNUC_UNUSED const struct stat *status,
                        G_GNUC_UNUSED int kind, G_GNUC_UNUSED struct FTW *walk) {
    return remove(path);
}

static void remove_folder(void) {
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    g_free(folder);
}

TestSuite(control_groups, .init = enter_folder, .fini = remove_folder);

static void put(const char *path, const char *text) {
    g_autofree char *parent = g_path_get_dirname(path);
    cr_assert_eq(g_mkdir_with_parents(parent, 0700), 0);
    cr_assert(g_file_set_contents(path, text, -1, NULL));
}

static void expect_limits(int64_t memory, int64_t cores) {
    cr_expect_eq(control_groups_memory(MOCK), memory);
    cr_expect_eq(control_groups_cores(MOCK), cores);
}

Test(control_groups, version_1_has_the_own_group_and_those_above) {
    put("membership", "5:cpuset:/other\n4:memory:/jobs/night\n3:cpu,cpuacct:/jobs/a:b\n0::/\n");
    put("root/memory/memory.limit_in_bytes", UNLIMITED);
    put("root/memory/jobs/memory.limit_in_bytes", UNLIMITED);
    put("root/memory/jobs/night/memory.limit_in_bytes", "5000\n");
    put("root/memory/jobs/day/memory.limit_in_bytes", "10\n");
    put("root/cpu,cpuacct/jobs/cpu.cfs_quota_us", "-1\n");
    put("root/cpu,cpuacct/jobs/cpu.cfs_period_us", "50000\n");
    put("root/cpu,cpuacct/jobs/a:b/cpu.cfs_quota_us", "250000\n");
    put("root/cpu,cpuacct/jobs/a:b/cpu.cfs_period_us", "100000\n");
    expect_limits(5000, 3);
    put("root/memory/jobs/memory.limit_in_bytes", "4000\n");
    put("root/cpu,cpuacct/jobs/cpu.cfs_quota_us", "100000\n");
    expect_limits(4000, 2);
}

Test(control_groups, a_container_mounts_its_own_group_as_the_top) {
    put("membership", "4:memory:/docker/abc/job\n3:cpuacct,cpu:/docker/abc\n");
    put("root/memory/memory.limit_in_bytes", "9000\n");
    put("root/memory/job/memory.limit_in_bytes", "7000\n");
    put("root/cpu/cpu.cfs_quota_us", "1000\n");
    put("root/cpu/cpu.cfs_period_us", "100000\n");
    expect_limits(7000, 1);
    put("root/memory/memory.stat", "rss 1\nhierarchical_memory_limit 6000\ntotal_rss 2\n");
    expect_limits(6000, 1);
}

Test(control_groups, version_2_has_the_own_group_and_those_above) {
    put("membership", "0::/memory.slice/cpu.service\n");
    put("root/memory.slice/memory.max", "8000\n");
    put("root/memory.slice/cpu.max", "max 100000\n");
    put("root/memory.slice/cpu.service/memory.max", "max\n");
    put("root/memory.slice/cpu.service/cpu.max", "400000 100000\n");
    expect_limits(8000, 4);
}

Test(control_groups, without_groups_there_is_no_limit) {
    expect_limits(INT64_MAX, INT64_MAX);
    put("membership", "memory\n1:cpu\n");
    expect_limits(INT64_MAX, INT64_MAX);
}

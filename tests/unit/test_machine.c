/* cgroup limits, from folders laid out as the kernel's documentation describes them. */
#include "tests/unit/support.h"

#include "common/program/file.h"
#include "common/program/machine.h"

#include <ftw.h>

static struct arena arena;
static char *root;

static int make_root(void **state)
{
    root = mkdtemp(arena_format(&arena, "cgroups-XXXXXX"));
    return !root;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    return remove(path);
}

static int remove_root(void **state)
{
    int status = nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    arena_free(&arena);
    return status;
}

static const char *put(const char *name, const char *text)
{
    const char *path = arena_format(&arena, "%s/%s", root, name);
    struct error error;
    assert_true(file_make_folder(file_folder_of(&arena, path), &error) &&
                file_create(path, text, 0644, &error));
    return path;
}

static void version_2_takes_the_tightest_of_the_ancestors(void **state)
{
    put("job/cpu.max", "250000 100000\n");
    put("job/memory.max", "max\n");
    put("job/step/cpu.max", "max 100000\n");
    put("job/step/memory.max", "1073741824\n");
    put("other/memory.max", "1\n");
    struct cgroup_limits limits = machine_cgroup_limits(put("cgroup", "0::/job/step\n"), root);
    assert_close(limits.cores, 2.5, 0);
    assert_close(limits.bytes, 0x1p30, 0);
}

static void version_1_is_found_at_the_root_of_a_container(void **state)
{
    put("cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
    put("cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("memory/memory.limit_in_bytes", "2048\n");
    const char *lines = "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n1:name=systemd:/\n";
    struct cgroup_limits limits = machine_cgroup_limits(put("cgroup", lines), root);
    assert_close(limits.cores, 0.5, 0);
    assert_close(limits.bytes, 2048, 0);
}

static void no_limit_is_infinite(void **state)
{
    put("cpu/cpu.cfs_quota_us", "-1\n");
    put("cpu/cpu.cfs_period_us", "100000\n");
    struct cgroup_limits limits = machine_cgroup_limits(put("cgroup", "3:cpu:/\n0::/\n"), root);
    assert_true(isinf(limits.cores) && isinf(limits.bytes));
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

RUN_TESTS(IN_FOLDER(version_2_takes_the_tightest_of_the_ancestors),
          IN_FOLDER(version_1_is_found_at_the_root_of_a_container), IN_FOLDER(no_limit_is_infinite))

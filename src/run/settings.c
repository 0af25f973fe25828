#include "run/settings.h"

#include <assert.h>

static void clear_table_setting(void *data) {
    TableSetting *setting = data;
    g_free(setting->table);
    g_free(setting->key);
    g_free(setting->value);
}

void settings_init(Settings *settings) {
    *settings = (Settings){.keep_symbols = true,
                           .constants = g_ptr_array_new_with_free_func(g_free),
                           .tables = g_array_new(FALSE, FALSE, sizeof(TableSetting))};
    g_array_set_clear_func(settings->tables, clear_table_setting);
}

void settings_clear(Settings *settings) {
    g_ptr_array_unref(settings->constants);
    g_array_unref(settings->tables);
    g_strfreev(settings->large_tables);
}

void settings_add_constant(Settings *settings, const char *name, const char *term) {
    g_ptr_array_add(settings->constants, g_strconcat(name, "=", term, NULL));
}

void settings_add_large_table(Settings *settings, const char *table) {
    size_t count = settings->large_tables ? g_strv_length(settings->large_tables) : 0;
    settings->large_tables = g_renew(char *, settings->large_tables, count + 2);
    settings->large_tables[count] = g_strdup(table);
    settings->large_tables[count + 1] = NULL;
}

void settings_add_table(Settings *settings, TableDirection direction, const char *table,
                        const char *key, const char *value) {
    assert(value && (table || !key));
    TableSetting setting = {direction, g_strdup(table), g_strdup(key), g_strdup(value)};
    g_array_append_val(settings->tables, setting);
}

Status settings_apply_to_tables(const Settings *settings, TableIo *io) {
    for (unsigned index = 0; index < settings->tables->len; index++) {
        const TableSetting *setting = &g_array_index(settings->tables, TableSetting, index);
        if (setting->key) {
            TRY(table_io_set_option(io, setting->table, setting->key, setting->value));
        } else if (setting->table) {
            TRY(table_io_bind(io, setting->direction, setting->table, setting->value));
        } else {
            table_io_set_default_place(io, setting->direction, setting->value);
        }
    }
    return STATUS_OK;
}

#include "client/cli/input.h"

#include "client/cli/terminal.h"

static void init_options(void *target)
{
    import_options_init(target);
}

static bool describe_option(size_t index, struct option_spec *option)
{
    const struct flam_setting_info *info = import_option_info(index);

    if (info != NULL)
        *option =
            (struct option_spec){.name = info->key, .argument = info->argument, .help = info->help};
    return info != NULL;
}

static bool describe_table_option(size_t index, struct option_spec *option)
{
    return index < IMPORT_TABLE_OPTION_COUNT && describe_option(index, option);
}

static enum flam_code set_option(void *target, const char *name, const char *text,
                                 struct flam_error *error)
{
    return import_options_set(target, name, text, error);
}

const struct option_group INPUT_OPTIONS = {
    .title = "Reading files",
    .init = init_options,
    .describe = describe_option,
    .set = set_option,
};

const struct option_group INPUT_TABLE_OPTIONS = {
    .title = "Reading the --at file",
    .init = init_options,
    .describe = describe_table_option,
    .set = set_option,
};

void input_warn(void *context, const char *text)
{
    (void)context;
    terminal_warn("%s", text);
}

void input_summarise(const char *path, const struct import_summary *summary)
{
    char text[IMPORT_SUMMARY_SIZE];

    import_summary_format(path, summary, text);
    terminal_warn("%s", text);
}

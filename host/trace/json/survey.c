#include "trace/json/survey.h"

#include <stdio.h>

enum {
    MOST_PATHS = SD_MAX_FIELDS - SD_JSON_MOST_FIELDS,
    MOST_BYTES = SD_JSON_SURVEY_BYTES - SD_JSON_MOST_FIELDS * SD_JSON_LONGEST_PATH,
};

static size_t find_path(const sd_fields *names, sd_span path) {
    for (size_t i = 0; i < names->count; i++)
        if (sd_length(names->at[i]) == sd_length(path) &&
            memcmp(names->at[i].at, path.at, sd_length(path)) == 0)
            return i + 1;
    return 0;
}

size_t sd_json_path_column(sd_json_survey *survey, sd_span path) {
    size_t column = find_path(survey->names, path);
    if (column)
        return column;
    char *copy = memcpy(survey->text + survey->used, path.at, sd_length(path));
    survey->used += sd_length(path);
    survey->names->at[survey->names->count] = (sd_span){copy, copy + sd_length(path)};
    return ++survey->names->count;
}

static bool enters(sd_json_visitor *visitor, sd_span path, sd_json_kind kind) {
    (void)visitor;
    (void)path;
    return kind == SD_JSON_OBJECT;
}

/* Nested paths get only half the room, so that they cannot crowd out a name such as "op". */
static void takes(sd_json_visitor *visitor, sd_span path, sd_json_value value) {
    (void)value;
    sd_json_survey *survey = (sd_json_survey *)visitor;
    size_t share = memchr(path.at, '.', sd_length(path)) ? 2 : 1;
    if (survey->names->count < MOST_PATHS / share &&
        survey->used + sd_length(path) <= MOST_BYTES / share)
        sd_json_path_column(survey, path);
}

void sd_survey_json(const sd_json_sample *sample, sd_json_survey *survey) {
    survey->visitor = (sd_json_visitor){enters, takes};
    sd_span line;
    for (sd_sample lines = sample->lines; sd_sample_line(&lines, &line);)
        survey->has_valid_line |=
            !sd_is_json_fault(sd_walk_json(sample->scanner, line, &survey->visitor).kind);
}

bool sd_some_line_has(const sd_json_sample *sample, sd_span path) {
    if (sd_length(path) > SD_JSON_LONGEST_PATH)
        return false;
    sd_json_paths paths = {0};
    sd_json_picks picks = {0};
    sd_add_json_path(&paths, path);
    sd_span line;
    for (sd_sample lines = sample->lines; !picks.found && sd_sample_line(&lines, &line);)
        sd_pick_json(sample->scanner, &paths, line, &picks, NULL);
    return picks.found;
}

sd_json_path_list sd_list_json_paths(const sd_json_survey *survey, size_t count) {
    sd_json_path_list list = {"none"};
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        bool fits = used + 2 * sizeof(sd_excerpt) < sizeof list.text;
        used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%s", i ? ", " : "",
                                 fits ? sd_excerpt_of(survey->names->at[i]).text : "and more");
        if (!fits)
            break;
    }
    return list;
}

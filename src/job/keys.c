#include "job/keys.h"

#include "base/error.h"
#include "base/format.h"
#include "base/search.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 48 };

// Edits that turn `typed` into `known`. A start of `known`, such as a key less its unit, costs one.
static size_t edit_distance(const char *typed, const char *known, size_t known_length)
{
    size_t length = strnlen(typed, LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];
    for (size_t i = 0; i <= length; i++) {
        row[i] = i;
    }
    size_t best = SIZE_MAX;
    for (size_t k = 0; k < known_length; k++) {
        best = known[k] == '_' || known[k] == '-' ? smaller(best, row[length] + 1) : best;
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            size_t replaced = diagonal + ((typed[i - 1] | 0x20) != (known[k] | 0x20));
            diagonal = row[i];
            row[i] = smaller(replaced, smaller(row[i], row[i - 1]) + 1);
        }
    }
    return smaller(best, row[length]);
}

// "6061" is near "aluminum-6061-t6", but less so than a name that starts with it.
static size_t distance_to_any_word(const char *typed, const char *known, size_t known_length)
{
    size_t least = edit_distance(typed, known, known_length);
    for (size_t k = 1; k < known_length; k++) {
        if (known[k - 1] == '-' && edit_distance(typed, known + k, known_length - k) <= 1) {
            least = smaller(least, 2);
        }
    }
    return least;
}

static const char *next_choice(const char *choice)
{
    choice += strcspn(choice, ",");
    return choice + strspn(choice, ", ");
}

int choice_index(const char *choices, const char *word)
{
    for (int index = 0; *choices; choices = next_choice(choices), index++) {
        size_t length = strcspn(choices, ",");
        if (strlen(word) == length && strncasecmp(choices, word, length) == 0) {
            return index;
        }
    }
    return -1;
}

bool fail_unknown(kerf_error *error, const char *what, const char *word, const char *choices)
{
    const char *nearest = choices;
    size_t least = SIZE_MAX;
    for (const char *choice = choices; *choice; choice = next_choice(choice)) {
        size_t distance = distance_to_any_word(word, choice, strcspn(choice, ","));
        if (distance < least) {
            least = distance;
            nearest = choice;
        }
    }
    bool far = least > 1 + strlen(word) / 3;
    if (far && strcmp(what, "key") != 0) {
        return fail(error, KERF_BAD_VALUE, "unknown %s '%.60s'; choose one of %s", what, word,
                    choices);
    }
    return fail(error, KERF_BAD_VALUE, "unknown %s '%.60s'; did you mean '%.*s'?%s%s", what, word,
                (int)strcspn(nearest, ","), nearest, far ? " Known: " : "", far ? choices : "");
}

void copy_name(char *out, size_t size, const char *text)
{
    size_t length = 0;
    while (length < size - 1 && text[length] != '\0') {
        length++;
    }
    while (length > 0 && (text[length] & 0xC0) == 0x80) {
        length--;
    }
    for (size_t i = 0; i < length; i++) {
        out[i] = (unsigned char)text[i] < ' ' || text[i] == 0x7F ? ' ' : text[i];
    }
    out[length] = '\0';
}

bool next_word(const char **text, char *word, size_t size)
{
    static const char between[] = " \t,-";
    *text += strspn(*text, between);
    size_t length = strcspn(*text, between);
    copy_name(word, smaller(size, length + 1), *text);
    *text += length;
    return length > 0;
}

bool fail_wanting(const key_context *context, const key_rule *rule, const value *given,
                  const char *wanted)
{
    char shown[80];
    if (given->text) {
        char start[64];
        copy_name(start, sizeof start, given->text);
        (void)snprintf(shown, sizeof shown, "'%s'", start);
    } else if (given->kind == VALUE_NUMBER) {
        (void)format_text(shown, sizeof shown, "%g", given->number);
    } else if (given->kind == VALUE_LIST) {
        (void)snprintf(shown, sizeof shown, "a list of %zu", given->count);
    } else {
        const char *truth = given->number != 0 ? "true" : "false";
        const char *other = given->kind == VALUE_TABLE ? "a table" : "a date";
        copy_name(shown, sizeof shown, given->kind == VALUE_BOOLEAN ? truth : other);
    }
    return fail(context->error, KERF_BAD_VALUE, "%s is %s; give %s", rule->name, shown, wanted);
}

static bool has_rule(const key_rule *rules, const char *name)
{
    while (rules && rules->name && strcmp(rules->name, name) != 0) {
        rules++;
    }
    return rules && rules->name;
}

static bool fail_unknown_key(const key_context *context, const key_rule *rules, const char *name)
{
    if (context->file && has_rule(context->top_rules, name)) {
        return fail(context->error, KERF_BAD_VALUE,
                    "unknown key '%s' in this table; move it above the file's first [table]", name);
    }
    char metric[LONGEST_WORD];
    const char *unit = strrchr(name, '_');
    (void)snprintf(metric, sizeof metric, "%.*s_mm", unit ? (int)(unit - name) : 0, name);
    if (unit && strcmp(unit, "_in") == 0 && has_rule(rules, metric)) {
        return fail(context->error, KERF_BAD_VALUE,
                    "unknown key '%s'; use '%s', with the unit in the value, as in \"0.25in\"",
                    name, metric);
    }
    char names[1024] = "";
    size_t used = 0;
    for (const key_rule *rule = rules; rule->name && used < sizeof names; rule++) {
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                                 rule->name);
    }
    return fail_unknown(context->error, "key", name, names);
}

// Sets the context's unit where the name states one.
static bool matches_loosely(const char *known, const char *name, key_context *context)
{
    const char *unit = strrchr(known, '_');
    bool is_length = unit && strcmp(unit, "_mm") == 0;
    if (!is_length && !(unit && strcmp(unit, "_deg") == 0)) {
        return strcasecmp(known, name) == 0;
    }
    size_t stem = (size_t)(unit - known);
    if (strncasecmp(known, name, stem) != 0) {
        return false;
    }
    if (is_length && strcasecmp(name + stem, "_in") == 0) {
        context->unit_mm = MM_PER_INCH;
        return true;
    }
    if (strcasecmp(name + stem, unit) == 0) {
        context->unit_mm = 1;
        return true;
    }
    return name[stem] == '\0';
}

static bool read_member(key_context context, const key_rule *rules, const value *given,
                        void *object)
{
    for (const key_rule *rule = rules; rule->name; rule++) {
        if (context.loose_names ? matches_loosely(rule->name, given->key, &context)
                                : strcmp(rule->name, given->key) == 0) {
            bool kept = object && rule->offset != NOT_KEPT;
            return rule->read(&context, rule, given, kept ? (char *)object + rule->offset : NULL);
        }
    }
    return fail_unknown_key(&context, rules, given->key);
}

static bool located(const key_context *context, const value *given, bool ok)
{
    if (!ok) {
        error_locate(context->error, context->file, given->line);
    }
    return ok;
}

bool keys_read(const key_context *context, const key_rule *rules, const value *table, void *object)
{
    for (size_t i = 0; i < table->count; i++) {
        const value *item = &table->items[i];
        if (!located(context, item, read_member(*context, rules, item, object))) {
            return false;
        }
    }
    return true;
}

bool keys_read_list(const key_context *context, const key_rule *rule, const value *given,
                    void *field, key_reader *each)
{
    bool is_list = given->kind == VALUE_LIST;
    for (size_t i = 0; i < (is_list ? given->count : 1); i++) {
        const value *item = is_list ? &given->items[i] : given;
        if (!located(context, item, each(context, rule, item, field))) {
            return false;
        }
    }
    return true;
}

static bool check_table(const key_context *context, const key_rule *rule, const value *given,
                        void *field)
{
    (void)field;
    return given->kind == VALUE_TABLE || fail_wanting(context, rule, given, "a table of keys");
}

bool keys_read_each(const key_context *context, const key_rule *rule, const value *given,
                    void *field, key_reader *each)
{
    return keys_read_list(context, rule, given, NULL, check_table) &&
           keys_read_list(context, rule, given, field, each);
}

bool read_table(const key_context *context, const key_rule *rule, const value *given, void *field)
{
    return check_table(context, rule, given, NULL) &&
           keys_read(context, rule->members, given, field);
}

const value *value_member(const value *table, const char *name)
{
    for (size_t i = 0; table->kind == VALUE_TABLE && i < table->count; i++) {
        if (strcmp(table->items[i].key, name) == 0) {
            return &table->items[i];
        }
    }
    return NULL;
}

bool keys_parse_file(const key_context *context, const char *bytes, size_t size,
                     top_table_reader *read, void *object, const char *if_empty)
{
    value table;
    bool ok = value_parse_file(context->file, bytes, size, &table, context->error) &&
              read(context, &table, object) &&
              (table.count > 0 || !if_empty ||
               fail_at(context->error, context->file, 0, KERF_BAD_FILE, "%s", if_empty));
    value_free(&table);
    return ok;
}

bool keys_set(const key_context *context, const char *key, const char *text, top_table_reader *read,
              void *object)
{
    char *path = strdup(key);
    value typed = {0};
    value nest[DEEPEST_KEY + 1];
    bool ok = (path || fail_memory(context->error)) &&
              value_parse_typed(text, &typed, context->error) &&
              value_nest(path, typed, nest, context->error) && read(context, nest, object);
    value_free(&typed);
    free(path);
    return ok;
}

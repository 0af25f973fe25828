/* Writes an explanation as an indented tree, as JSON, or for Graphviz. */
#include "explain/explanation.h"

#include "base/bytes.h"
#include "base/json.h"

static const struct {
    const char *name;  /* in JSON */
    const char *label; /* for people; NULL where the text says it all */
    const char *shape;
} KINDS[] = {
    [REASON_RULE] = {"rule", "rule", "box"},
    [REASON_DEFAULT] = {"default", "default", "box"},
    [REASON_CHOICE] = {"choice", "chosen by search", "diamond"},
    [REASON_RESTORED] = {"cr-rule", "cr-rule", "diamond"},
    [REASON_FACT] = {"fact", "fact", "note"},
    [REASON_ROW] = {"row", "row", "cylinder"},
    [REASON_TEST] = {"test", NULL, "plaintext"},
    [REASON_ABSENT] = {"absent", NULL, "plaintext"},
    [REASON_AGGREGATE] = {"aggregate", NULL, "hexagon"},
    [REASON_ELEMENT] = {"element", NULL, "ellipse"},
    [REASON_MISSING] = {"missing", NULL, "octagon"},
    [REASON_ATTEMPT] = {"attempt", NULL, "ellipse"},
    [REASON_FAILED] = {"failed", NULL, "octagon"},
    [REASON_CONFLICT] = {"conflict", NULL, "doubleoctagon"},
    [REASON_SUMMARY] = {"summary", NULL, "plaintext"},
};

static void print_line(const Reason *reason, const char *separator, GString *out) {
    const char *label = KINDS[reason->kind].label;
    g_string_append(out, reason->text);
    if (reason->note) {
        g_string_append_printf(out, "%s(%s)", separator, reason->note);
    }
    if (label || reason->place) {
        g_string_append_printf(out, "%s[%s%s%s]", separator, label ? label : "",
                               label && reason->place ? " " : "",
                               reason->place ? reason->place : "");
    }
    if (reason->is_repeated || reason->is_folded) {
        g_string_append_printf(out, "%s%s", separator, reason->is_folded ? "..." : "see above");
    }
}

static void print_tree(const Reason *reason, int depth, GString *out) {
    g_string_append_printf(out, "%*s", 2 * depth, "");
    print_line(reason, "  ", out);
    g_string_append_c(out, '\n');
    for (const Reason *child = reason->first_child; child; child = child->next) {
        print_tree(child, depth + 1, out);
    }
}

/* JSON and Graphviz escape quotes, backslashes and line breaks alike. */
static void print_quoted(const char *text, GString *out) {
    json_append_quoted(out, text_of(text));
}

static void print_field(const char *name, const char *text, GString *out) {
    if (text) {
        g_string_append_printf(out, ", \"%s\": ", name);
        print_quoted(text, out);
    }
}

static void print_json(const Reason *reason, int depth, GString *out) {
    g_string_append_printf(out, "%*s{\"kind\": \"%s\"", 2 * depth, "", KINDS[reason->kind].name);
    print_field("text", reason->text, out);
    print_field("note", reason->note, out);
    print_field("place", reason->place, out);
    g_string_append(out, reason->is_folded ? ", \"folded\": true" : "");
    g_string_append(out, reason->is_repeated ? ", \"repeated\": true" : "");
    g_string_append(out, ", \"reasons\": [");
    for (const Reason *child = reason->first_child; child; child = child->next) {
        g_string_append(out, child == reason->first_child ? "\n" : ",\n");
        print_json(child, depth + 1, out);
    }
    g_string_append(out, "]}");
}

static void print_graph(const Reason *reason, size_t *next_number, GString *out) {
    size_t number = (*next_number)++;
    GString *label = g_string_new(NULL);
    print_line(reason, "\n", label);
    g_string_append_printf(out, "  n%zu [shape=%s, label=", number, KINDS[reason->kind].shape);
    print_quoted(label->str, out);
    g_string_append(out, "];\n");
    g_string_free(label, true);
    for (const Reason *child = reason->first_child; child; child = child->next) {
        g_string_append_printf(out, "  n%zu -> n%zu;\n", number, *next_number);
        print_graph(child, next_number, out);
    }
}

void explanation_print(const Explanation *explanation, ExplanationFormat format, GString *out) {
    size_t next_number = 0;
    switch (format) {
    case FORMAT_TREE:
        print_tree(explanation->root, 0, out);
        break;
    case FORMAT_JSON:
        print_json(explanation->root, 0, out);
        g_string_append_c(out, '\n');
        break;
    case FORMAT_GRAPHVIZ:
        g_string_append(out, "digraph explanation {\n  rankdir=LR;\n");
        print_graph(explanation->root, &next_number, out);
        g_string_append(out, "}\n");
        break;
    }
}

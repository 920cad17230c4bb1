/* Help, the man page and the manual's tables, all from the tables of verbs and flags. */
#include <string.h>

#include "request.h"

enum { PAGE_WIDTH = 99, HELP_COLUMN = 30, TEXT_SIZE = 640 };

static const char USAGE[] = "phast VERB INPUT... [-o OUTPUT] [FLAGS]";
static const char ABOUT[] =
    "Turns a signal into its ideal time-frequency representation, and from that into tracks, "
    "sound, pitch, notes, tempo and metre.";
static const char INPUTS[] =
    "An input is a sound file (WAV, FLAC, Ogg, Opus, MP3, AIFF and more), a .npy array or a table "
    "of text, under any name; - is standard input. Channels are mixed. A table's column of times "
    "gives its rate, and otherwise --rate does.";
static const char OUTPUTS[] =
    "An output is written whole or not at all, and never over an input. With several inputs, put "
    "{} for their names in the output, as in -o 'pictures/{}.png'. Standard output is -o -.";
static const char STATUS[] =
    "The status is 0 on success, 1 if an input or an output failed, and 2 if the command line is "
    "wrong. Each failure is one line on standard error.";

/* Continues a line that is at `column`, and ends it. */
static void print_wrapped(const char *text, int column, int indent)
{
    for (bool first = true; *text; first = false) {
        const int length = (int)strcspn(text, " ");
        if (first ? column + 1 >= indent && indent : column + 1 + length > PAGE_WIDTH) {
            printf("\n");
            column = 0;
        }
        const int spaces = column < indent ? indent - column : column > 0;
        column += printf("%*s%.*s", spaces, "", length, text);
        text += length + (text[length] == ' ');
    }
    printf("\n");
}

static void describe_usage(const Flag *flag, char *text)
{
    const bool on = !*flag->value && flag->fallback && !strcmp(flag->fallback, "true");
    *text = '\0';
    append(text, TEXT_SIZE, "--%s%s%s%s", on ? "[no-]" : "", flag->name, *flag->value ? " " : "",
           flag->value);
}

static void describe_flag(const Flag *flag, char *text)
{
    *text = '\0';
    append(text, TEXT_SIZE, "%s", flag->help);
    /* A range that only guards against overflow tells a user nothing. */
    if (flag->max > flag->min && flag->max < 1e9)
        append(text, TEXT_SIZE, " From %g to %g.", flag->min, flag->max);
    if (flag->fallback && !among(flag->fallback, "auto false"))
        append(text, TEXT_SIZE, " Default: %s.", *flag->value ? flag->fallback : "on");
}

static void describe_verbs(const Flag *flag, char *text)
{
    int count = 0;
    for (int i = 0; i < VERB_COUNT; i++)
        count += flag_applies(flag, &VERBS[i]);
    const bool most = 2 * count > VERB_COUNT + 2;
    *text = '\0';
    append(text, TEXT_SIZE, "%s", count == VERB_COUNT ? "all" : most ? "all but " : "");
    for (int i = 0, listed = 0; i < VERB_COUNT; i++)
        if (flag_applies(flag, &VERBS[i]) != most)
            append(text, TEXT_SIZE, "%s%s", listed++ ? ", " : "", VERBS[i].name);
}

static void print_flags(const Verb *verb, bool options, const char *heading)
{
    printf("\n%s\n", heading);
    for (int i = 0; i < flag_count(); i++) {
        const Flag flag = flag_at(i);
        if (!flag_applies(&flag, verb) || (flag.kind == FLAG_OPTION) != options)
            continue;
        char text[TEXT_SIZE];
        describe_usage(&flag, text);
        const int column = printf("  %s", text);
        describe_flag(&flag, text);
        print_wrapped(text, column, HELP_COLUMN);
    }
}

void print_help(const Verb *verb)
{
    if (verb) {
        printf("phast %s: %s\n\n  %s\n\nWrites: %s", verb->name, verb->help, verb->example,
               verb->formats);
        if (verb->printed)
            printf(". Without -o it prints %s.", verb->printed);
        printf("\n");
        print_flags(verb, true, "Analysis:");
        print_flags(verb, false, "Input and output:");
        return;
    }
    printf("Usage: %s\n\n", USAGE);
    print_wrapped(ABOUT, 0, 0);
    printf("\n");
    for (int i = 0; i < VERB_COUNT; i++)
        printf("  %-10s %s\n", VERBS[i].name, VERBS[i].help);
    printf("\n");
    print_wrapped(INPUTS, 0, 0);
    printf("\n");
    print_wrapped(OUTPUTS, 0, 0);
    printf("\n  %s\n  %s\n\nphast VERB --help lists a verb's flags and formats.\n",
           VERBS[VERB_COUNT - 1].example, VERBS[0].example);
}

/* Prints `text` with a backslash before each of the `special` characters. */
static void print_escaped(const char *before, const char *text, const char *special,
                          const char *after)
{
    printf("%s", before);
    for (; *text; text++)
        printf("%s%c", strchr(special, *text) ? "\\" : "", *text);
    printf("%s", after);
}

static void print_roff(const char *before, const char *text)
{
    print_escaped(before, text, "-", "\n");
}

void print_man_page(void)
{
    printf(".TH PHAST 1 \"\" \"phast %s\" \"User Commands\"\n", phast_version());
    print_roff(".SH NAME\n", "phast - sharp time-frequency pictures, tracks, pitch and rhythm");
    print_roff(".SH SYNOPSIS\n", USAGE);
    print_roff(".SH DESCRIPTION\n", ABOUT);
    print_roff(".PP\n", INPUTS);
    print_roff(".PP\n", OUTPUTS);
    printf(".SH VERBS\n");
    for (int i = 0; i < VERB_COUNT; i++) {
        print_roff(".TP\n.B ", VERBS[i].name);
        print_roff("", VERBS[i].help);
        printf("Writes: %s.\n", VERBS[i].formats);
        print_roff(".IP\n.I ", VERBS[i].example);
    }
    printf(".SH OPTIONS\n");
    for (int i = 0; i < flag_count(); i++) {
        const Flag flag = flag_at(i);
        char text[TEXT_SIZE];
        describe_usage(&flag, text);
        print_roff(".TP\n.B ", text);
        describe_flag(&flag, text);
        print_roff("", text);
        describe_verbs(&flag, text);
        printf("Verbs: %s.\n", text);
    }
    print_roff(".TP\n.B ", "--help, --version");
    printf("Print help, for a verb if one is named, or the version.\n");
    print_roff(".SH EXIT STATUS\n", STATUS);
    printf(".SH ENVIRONMENT\n.TP\n.B TMPDIR\nWhere piped or long input is kept while it is read.\n"
           ".TP\n.B PHAST_FONT\nA font file for the text of plots.\n");
}

void print_reference(void)
{
    printf("| verb | gives | formats | without `-o` |\n|---|---|---|---|\n");
    for (int i = 0; i < VERB_COUNT; i++)
        printf("| `%s` | %s | %s | %s |\n", VERBS[i].name, VERBS[i].help, VERBS[i].formats,
               VERBS[i].printed ? VERBS[i].printed : "");
    printf("\n| flag | meaning | verbs |\n|---|---|---|\n");
    for (int i = 0; i < flag_count(); i++) {
        const Flag flag = flag_at(i);
        char text[TEXT_SIZE];
        describe_usage(&flag, text);
        print_escaped("| `", text, "|", "` | ");
        describe_flag(&flag, text);
        print_escaped("", text, "|", " | ");
        describe_verbs(&flag, text);
        printf("%s |\n", text);
    }
}

/* The command's own flags, followed by the library's options. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "request.h"

#define AT(field) offsetof(Request, field)
#define READERS                                                                             \
    "clawt tfr tracks resynth denoise pitch notes onsets tempogram metrogram rhythm beats " \
    "features"
#define DRAWERS "clawt tfr tracks pitch notes onsets tempogram metrogram rhythm beats demo"
#define COLOURED "clawt tfr tempogram metrogram rhythm demo"
#define REDRAWN "tfr tempogram metrogram"
#define TRACKERS "tfr tracks resynth"

static const Flag OWN_FLAGS[] = {
    {"output", "FILE", FLAG_OUTPUT, 0, 0, 0, NULL, "",
     "Where to write, also as -o. The extension picks the format. It may be repeated.", NULL},
    {"format", "EXTENSION", FLAG_TEXT, AT(format), 0, 0, NULL, "",
     "The format of an output that has no extension, such as standard output or a folder.", NULL},
    {"rate", "HZ", FLAG_NUMBER, AT(input.rate), 1e-9, 1e12, NULL, READERS,
     "The input's sample rate, where it has none or a wrong one.", NULL},
    {"column", "NAME|N", FLAG_TEXT, AT(input.column), 0, 0, NULL, READERS,
     "A table's column of values, by its heading or counting from 1.", NULL},
    {"time-column", "NAME|N|none", FLAG_TEXT, AT(input.time_column), 0, 0, NULL, READERS,
     "A table's column of times, where it is not found by itself.", NULL},
    {"decimal", "point|comma", FLAG_TEXT, AT(input.decimal), 0, 0, NULL, READERS,
     "A table's decimal mark, where the file leaves it in doubt.", NULL},
    {"iq", "", FLAG_SWITCH, AT(input.iq), 0, 0, NULL, READERS,
     "Take two channels, or two columns, as the I and Q of complex samples.", NULL},
    {"raw", "TYPE", FLAG_TEXT, AT(input.raw), 0, 0, NULL, READERS,
     "The type of samples with no header, where no extension gives it: cf32, cs16, cs8, cu8, or "
     "with r for c if they are real.",
     NULL},
    {"model", "FILE", FLAG_TEXT, AT(model), 0, 0, NULL, "",
     "Weights of your own, as the trainer exports them.", NULL},
    {"splines", "", FLAG_SWITCH, AT(splines), 0, 0, NULL, REDRAWN,
     "Find the tracks, and draw the picture again from their splines.", NULL},
    {"linear", "", FLAG_SWITCH, AT(linear), 0, 0, NULL, REDRAWN " tracks",
     "Draw the splines on evenly spaced rows, not logarithmic ones.", NULL},
    {"rows", "N", FLAG_WHOLE, AT(rows), 2, 65536, NULL, REDRAWN,
     "The number of rows with --linear; as many as without it, unless given.", NULL},
    {"summary", "", FLAG_SWITCH, AT(summary), 0, 0, NULL, "tracks onsets",
     "Write one entry for each track or onset.", NULL},
    {"merge", "", FLAG_SWITCH, AT(merge), 0, 0, NULL, "tracks",
     "Write one entry for each sound: a track with its harmonics, pieces and echo.", NULL},
    {"gap", "SECONDS", FLAG_NUMBER, AT(gap), 0, 1e9, NULL, "tracks",
     "The longest gap within a sound, with --merge; ten frames unless given.", NULL},
    {"keep", "N,N-N", FLAG_TEXT, AT(keep), 0, 0, NULL, TRACKERS,
     "Only the tracks with these numbers, and their partials.", NULL},
    {"tracks", "FILE", FLAG_TEXT, AT(tracks), 0, 0, NULL, TRACKERS,
     "Read the tracks from a csv or json file, in place of finding them.", NULL},
    {"refit", "", FLAG_SWITCH, AT(refit), 0, 0, NULL, TRACKERS,
     "Fit the amplitudes and phases of those tracks to the input.", NULL},
    {"guide", "FILE", FLAG_TEXT, AT(guide), 0, 0, NULL, TRACKERS,
     "Fit orders along the curve in a csv file of time_s and frequency_hz or rpm.", NULL},
    {"tachometer", "CHANNEL", FLAG_WHOLE, AT(tachometer), 0, 1024, "0", TRACKERS,
     "Take the guide from this channel's pulses; 0 is none.", NULL},
    {"against-speed", "", FLAG_SWITCH, AT(against_speed), 0, 0, NULL, "tracks",
     "Draw each order's level against its guide's speed.", NULL},
    {"residual", "", FLAG_SWITCH, AT(residual), 0, 0, NULL, "resynth denoise",
     "Write what is left out: the input less the tracks, or its noise.", NULL},
    {"transpose", "SEMITONES", FLAG_NUMBER, AT(transpose), -240, 240, "0", "tracks resynth",
     "Shift the tracks in pitch.", NULL},
    {"stretch", "FACTOR", FLAG_NUMBER, AT(stretch), 1e-3, 1e3, "1", "tracks resynth",
     "Make the tracks so many times as long, at the same pitch.", NULL},
    {"with-residual", "", FLAG_SWITCH, AT(with_residual), 0, 0, NULL, "resynth",
     "Add the rest of the input, such as noise and attacks: stretched, but not transposed.", NULL},
    {"keep-formants", "", FLAG_SWITCH, AT(keep_formants), 0, 0, NULL, "tracks resynth",
     "Keep a voice's vowels under --transpose.", NULL},
    {"retune", "FILE", FLAG_TEXT, AT(retune), 0, 0, NULL, "resynth",
     "Move the voice onto the pitch or the notes in a csv or PitchTier file, and keep the rest.",
     NULL},
    {"bends", "", FLAG_SWITCH, AT(bends), 0, 0, NULL, "notes",
     "Keep each note's glides and vibrato, as MIDI's pitch bends and in the plot.", NULL},
    {"events", "", FLAG_SWITCH, AT(events), 0, 0, NULL, "notes",
     "Report each note when it starts and when it ends, as the sound arrives.", NULL},
    {"width", "PIXELS", FLAG_WHOLE, AT(picture.width), 320, 16000, "1800", DRAWERS,
     "The plot's width. Its text scales with it.", NULL},
    {"height", "PIXELS", FLAG_WHOLE, AT(picture.height), 200, 16000, NULL, DRAWERS,
     "The plot's height, which otherwise follows its width.", NULL},
    {"title", "TEXT", FLAG_TEXT, AT(picture.title), 0, 0, NULL, DRAWERS,
     "The plot's title, in place of the input's name; '' for none.", NULL},
    {"theme", "dark|light", FLAG_TEXT, AT(picture.theme), 0, 0, NULL, DRAWERS,
     "Draw images bright on black, or dark on white for print.", NULL},
    {"underlay", "", FLAG_SWITCH, AT(underlay), 0, 0, NULL, "tfr tracks pitch notes demo",
     "Draw a grey spectrogram under the lines, to show what was left out as noise.", NULL},
    {"colour-range", "DB", FLAG_NUMBER, AT(picture.colour_range), 1, 400, NULL, COLOURED,
     "How far below the peak the colours reach.", NULL},
    {"colour-peak", "DB", FLAG_NUMBER, AT(picture.colour_peak), -700, 700, NULL, COLOURED,
     "The level of the brightest colour, where 0 is an amplitude of 1.", NULL},
    {"quiet", "", FLAG_SWITCH, AT(quiet), 0, 0, NULL, "",
     "Show no warnings and no progress bar; also -q.", NULL},
};

int flag_count(void)
{
    return COUNT_OF(OWN_FLAGS) + phast_option_count();
}

static void describe_value(int32_t index, Flag *flag)
{
    const char *unit = phast_option_unit(index);
    const char *value = !*unit ? "X" : strcmp(unit, "s") ? unit : "SECONDS";
    switch (phast_option_type(index)) {
    case PHAST_OPTION_FLAG:
        return;
    case PHAST_OPTION_CHOICE:
        append(flag->value, sizeof flag->value, "%s", phast_option_choices(index));
        replace(flag->value, ' ', '|');
        return;
    case PHAST_OPTION_INTEGER:
        value = "N";
        break;
    case PHAST_OPTION_LIST:
        value = "X,X";
        break;
    default:
        break;
    }
    for (int i = 0; value[i] && i + 1 < COUNT_OF(flag->value); i++)
        flag->value[i] = (char)toupper((unsigned char)value[i]);
    flag->min = phast_option_min(index);
    flag->max = phast_option_max(index);
}

Flag flag_at(int index)
{
    if (index < COUNT_OF(OWN_FLAGS))
        return OWN_FLAGS[index];
    index -= COUNT_OF(OWN_FLAGS);
    Flag flag = {.kind = FLAG_OPTION,
                 .fallback = phast_option_default(index),
                 .verbs = phast_option_analyses(index),
                 .help = phast_option_help(index),
                 .option = phast_option_name(index)};
    append(flag.name, sizeof flag.name, "%s", flag.option);
    replace(flag.name, '_', '-');
    describe_value(index, &flag);
    return flag;
}

static bool any_among(const char *some, const char *words)
{
    char word[32];
    for (int used; sscanf(some, "%31s%n", word, &used) == 1; some += used)
        if (among(word, words))
            return true;
    return false;
}

bool flag_applies(const Flag *flag, const Verb *verb)
{
    return !*flag->verbs || any_among(flag->option ? verb->analyses : verb->name, flag->verbs);
}

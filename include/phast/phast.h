/* libphast: the ideal time-frequency representation of a signal, and what follows from it.
 * SPDX-License-Identifier: Apache-2.0
 *
 *     phast_ctx *ctx;
 *     phast_tfr *picture;
 *     phast_ctx_create(&ctx);
 *     if (phast_itfr(ctx, samples, length, 1, 44100, NULL, &picture) != PHAST_OK)
 *         fprintf(stderr, "%s\n", phast_ctx_message(ctx));
 *
 * Conventions
 * - A call that can fail returns a status, and leaves the cause in its context. On failure a
 *   handle that it would have made is NULL. The library never prints, exits or aborts.
 * - `samples, length, channels, rate` is always `length` real samples of each of `channels`
 *   interleaved channels, at `rate` hertz. They are mixed, so that nothing cancels, unless the
 *   option `channel` picks one. `samples` may be NULL if `length` is 0.
 * - NULL for `opts` means the defaults. An analysis chooses its band and time scale from the signal
 *   unless the options give them, so read a result's size from its grid.
 * - An image has rows of frequency and frames of time. A table has named columns, and an entry is
 *   one value of each.
 * - A handle that comes through an output parameter is yours, to give to its `_free`, which takes
 *   NULL. It outlives the context, options and model that made it. A `const` pointer that is
 *   returned is borrowed, and lasts as long as the handle that it came from.
 * - An accessor given NULL or an index out of range returns NULL, 0 or NaN.
 * - Text is UTF-8 and ignores the locale. A function that fills `text` works as snprintf does: it
 *   writes at most `size` bytes, and returns the full length without the terminator.
 * - A context is for one thread at a time. Whatever a call takes as `const` may be shared.
 */
#ifndef PHAST_PHAST_H
#define PHAST_PHAST_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define PHAST_API __attribute__((visibility("default")))
#else
#define PHAST_API
#endif

#define PHAST_VERSION_MAJOR 0
#define PHAST_VERSION_MINOR 3
#define PHAST_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

typedef struct phast_ctx phast_ctx;       /* cached kernels, progress, the last error */
typedef struct phast_opts phast_opts;     /* options by name */
typedef struct phast_model phast_model;   /* a network's weights */
typedef struct phast_signal phast_signal; /* samples, and their rate */
typedef struct phast_info phast_info;     /* how a result was made, and its warnings */
typedef struct phast_grid phast_grid;     /* the axes of an image */
typedef struct phast_tfr phast_tfr;       /* an image: planes of rows by frames */
typedef struct phast_table phast_table;   /* named columns of numbers */
typedef struct phast_tracks phast_tracks; /* components as splines */
typedef struct phast_stream phast_stream; /* samples in, frames out */

/* ---- Status and version ------------------------------------------------------------------ */

typedef int32_t phast_status;
enum {
    PHAST_OK = 0,
    PHAST_ERROR_ARGUMENT = 1,  /* a null handle, a wrong size or the wrong kind of object */
    PHAST_ERROR_OPTION = 2,    /* an unknown option, or an impossible value */
    PHAST_ERROR_INPUT = 3,     /* samples that cannot be analysed, such as NaN */
    PHAST_ERROR_MEMORY = 4,    /* an allocation failed */
    PHAST_ERROR_LIMIT = 5,     /* beyond a stated limit, such as the option `memory_limit` */
    PHAST_ERROR_IO = 6,        /* a file or a read callback failed */
    PHAST_ERROR_FORMAT = 7,    /* a malformed model or tracks file, or one that is too new */
    PHAST_ERROR_STATE = 8,     /* calls in the wrong order */
    PHAST_ERROR_CANCELLED = 9, /* the progress callback asked to stop */
    PHAST_ERROR_BACKEND = 10   /* oneDNN, FFTW or the system refused */
};

/* The version of the library that is running, such as "0.3.0". */
PHAST_API const char *phast_version(void);
/* A few words for a status. The context's message says more. */
PHAST_API const char *phast_status_text(phast_status status);

/* ---- Context ----------------------------------------------------------------------------- */

/* Called on the caller's thread with the share done, 0 to 1. Return non-zero to cancel. */
typedef int32_t (*phast_progress_fn)(void *user, double done);

PHAST_API phast_status phast_ctx_create(phast_ctx **ctx);
PHAST_API void phast_ctx_free(phast_ctx *ctx);
/* Why the context's last call failed, or "". Valid until its next call. */
PHAST_API const char *phast_ctx_message(const phast_ctx *ctx);
PHAST_API void phast_ctx_set_progress(phast_ctx *ctx, phast_progress_fn progress, void *user);

/* ---- Options ----------------------------------------------------------------------------- */

enum {
    PHAST_OPTION_NUMBER = 1,
    PHAST_OPTION_INTEGER = 2,
    PHAST_OPTION_FLAG = 3,   /* "true" or "false", 1 or 0 */
    PHAST_OPTION_CHOICE = 4, /* one word of phast_option_choices */
    PHAST_OPTION_LIST = 5    /* numbers with commas between them */
};

/* The table of options, by index. Indexes may change between versions; names do not. */
PHAST_API int32_t phast_option_count(void);
PHAST_API const char *phast_option_name(int32_t index);
PHAST_API int32_t phast_option_type(int32_t index);
PHAST_API double phast_option_min(int32_t index);
PHAST_API double phast_option_max(int32_t index);
PHAST_API const char *phast_option_default(int32_t index); /* "auto" if the input decides */
PHAST_API const char *phast_option_unit(int32_t index);
PHAST_API const char *phast_option_help(int32_t index);
PHAST_API const char *phast_option_choices(int32_t index); /* words with spaces between them */
/* The analyses that read the option, with spaces between them, out of: clawt tfr features tracks
 * pitch notes midi onsets tempogram metrogram rhythm beats. The others ignore it. */
PHAST_API const char *phast_option_analyses(int32_t index);

PHAST_API phast_status phast_opts_create(phast_ctx *ctx, phast_opts **opts);
PHAST_API phast_status phast_opts_copy(phast_ctx *ctx, const phast_opts *from, phast_opts **opts);
PHAST_API void phast_opts_free(phast_opts *opts);
/* Sets an option from text. "auto" or NULL restores the default. */
PHAST_API phast_status phast_opts_set(phast_ctx *ctx, phast_opts *opts, const char *name,
                                      const char *value);
PHAST_API phast_status phast_opts_set_number(phast_ctx *ctx, phast_opts *opts, const char *name,
                                             double value);
/* Runs `model` in place of the built-in one, or the built-in one again if it is NULL. The options,
 * and a stream opened with them, keep the model alive, so you may free it at once. */
PHAST_API phast_status phast_opts_set_model(phast_ctx *ctx, phast_opts *opts,
                                            const phast_model *model);
/* The value as text that phast_opts_set takes back. "" for an unknown name. */
PHAST_API size_t phast_opts_get(const phast_opts *opts, const char *name, char *text, size_t size);
/* NaN for "auto", a choice, a list or an unknown name. */
PHAST_API double phast_opts_get_number(const phast_opts *opts, const char *name);

/* ---- Models ------------------------------------------------------------------------------ */

/* Fills at most `size` bytes. Returns how many, 0 at the end, or a negative number on failure. */
typedef int64_t (*phast_read_fn)(void *user, void *buffer, size_t size);
/* Fills `values` with the named tensor, in row-major order. Returns non-zero on failure. */
typedef int32_t (*phast_tensor_fn)(void *user, const char *name, int32_t rank, const int64_t *shape,
                                   float *values);

/* `name` is "tonal", "harmonic", "rhythm" or "beat". */
PHAST_API phast_status phast_model_builtin(phast_ctx *ctx, const char *name, phast_model **model);
/* A safetensors file, as the trainer exports it. The model keeps its own copy. */
PHAST_API phast_status phast_model_from_file(phast_ctx *ctx, const char *path, phast_model **model);
PHAST_API phast_status phast_model_from_memory(phast_ctx *ctx, const void *bytes, size_t size,
                                               phast_model **model);
PHAST_API phast_status phast_model_from_reader(phast_ctx *ctx, phast_read_fn read, void *user,
                                               phast_model **model);
/* Weights in a store of your own. `metadata` is JSON, as phast_model_metadata gives it. */
PHAST_API phast_status phast_model_from_tensors(phast_ctx *ctx, const char *metadata,
                                                phast_tensor_fn fetch, void *user,
                                                phast_model **model);
PHAST_API void phast_model_free(phast_model *model);
PHAST_API const char *phast_model_kind(const phast_model *model); /* as for phast_model_builtin */
PHAST_API const char *phast_model_hash(const phast_model *model); /* 16 hexadecimal digits */
PHAST_API const char *phast_model_metadata(const phast_model *model);
/* The model as a safetensors file. */
PHAST_API const void *phast_model_bytes(const phast_model *model, size_t *size);

/* ---- What every result carries ----------------------------------------------------------- */

/* The options that were used, with each "auto" that mattered resolved. */
PHAST_API const phast_opts *phast_info_opts(const phast_info *info);
/* The hash of each model that made it, in the order in which they ran. */
PHAST_API int32_t phast_info_model_count(const phast_info *info);
PHAST_API const char *phast_info_model(const phast_info *info, int32_t index);
PHAST_API const char *phast_info_model_hash(const phast_info *info); /* the last, or "" */
PHAST_API int32_t phast_info_warning_count(const phast_info *info);
PHAST_API const char *phast_info_warning(const phast_info *info, int32_t index);
/* How much of the energy above the noise a tonal picture or its tracks hold, from 0 to 1. It is NaN
 * for other results, without the option `fit`, for tracks under `min_duration` or `range_db`, and
 * if less than 2% of the signal's power stands above the noise. */
PHAST_API double phast_info_share(const phast_info *info);
/* All of that as a JSON object: "version", "model", "models", "options", "share" and "warnings". */
PHAST_API size_t phast_info_json(const phast_info *info, char *text, size_t size);
/* The same with warnings of your own, such as a file reader's, before the library's. The list ends
 * with NULL, and may be NULL. */
PHAST_API size_t phast_info_json_with(const phast_info *info, const char *const *warnings,
                                      char *text, size_t size);

/* ---- Grids ------------------------------------------------------------------------------- */

enum { PHAST_UNIT_HERTZ = 1, PHAST_UNIT_BPM = 2, PHAST_UNIT_RATIO = 3 };
enum {
    PHAST_SCALE_LOG = 1,   /* row r is first_row * 2^(r * row_step) */
    PHAST_SCALE_LINEAR = 2 /* row r is first_row + r * row_step */
};

/* Frame j is centred on `start + j * hop` seconds. */
PHAST_API phast_status phast_grid_create(phast_ctx *ctx, int32_t unit, int32_t scale, int32_t rows,
                                         double first_row, double row_step, int64_t frames,
                                         double start, double hop, phast_grid **grid);
PHAST_API void phast_grid_free(phast_grid *grid);
PHAST_API int32_t phast_grid_unit(const phast_grid *grid);
PHAST_API int32_t phast_grid_scale(const phast_grid *grid);
PHAST_API int32_t phast_grid_rows(const phast_grid *grid);
PHAST_API int64_t phast_grid_frames(const phast_grid *grid); /* -1 in a stream of unknown length */
PHAST_API double phast_grid_row_step(const phast_grid *grid);
PHAST_API double phast_grid_hop(const phast_grid *grid);
/* Between positions, which may be fractional or outside the grid, and what they stand for. */
PHAST_API double phast_grid_row_value(const phast_grid *grid, double row);
PHAST_API double phast_grid_row_of(const phast_grid *grid, double value);
PHAST_API double phast_grid_time(const phast_grid *grid, double frame);

/* ---- Images ------------------------------------------------------------------------------ */

enum {
    PHAST_IMAGE_CLAWT = 1,
    PHAST_IMAGE_TONAL = 2,
    PHAST_IMAGE_HARMONIC = 3,
    PHAST_IMAGE_TEMPOGRAM = 4,
    PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM = 5,
    PHAST_IMAGE_METROGRAM = 6,
    PHAST_IMAGE_FEATURES = 7,
    PHAST_IMAGE_SPECTROGRAM = 8
};

/* The ideal time-frequency representation: each component is a thin line that carries its
 * amplitude. With the option `harmonic`, only fundamentals, carrying the sum of their partials. */
PHAST_API phast_status phast_itfr(phast_ctx *ctx, const float *samples, int64_t length,
                                  int32_t channels, double rate, const phast_opts *opts,
                                  phast_tfr **tfr);
/* The amplitudes of the 15 chirped wavelet transforms; with `clean`, free of cross-terms. */
PHAST_API phast_status phast_clawt(phast_ctx *ctx, const float *samples, int64_t length,
                                   int32_t channels, double rate, const phast_opts *opts,
                                   phast_tfr **tfr);
/* For trainers: the network's inputs, and then the amplitude of the largest wavelet transform, on
 * the network's own grid, which is wider than the band. Versions 1, 2 and 3 of the option
 * `features` have 16, 8 and 12 inputs. It also reads the options of phast_itfr. */
PHAST_API phast_status phast_features(phast_ctx *ctx, const float *samples, int64_t length,
                                      int32_t channels, double rate, const phast_opts *opts,
                                      phast_tfr **tfr);
/* An image from a copy of your own values, laid out as phast_tfr_values says. */
PHAST_API phast_status phast_tfr_create(phast_ctx *ctx, int32_t kind, const phast_grid *grid,
                                        int32_t planes, const float *values, phast_tfr **tfr);
PHAST_API void phast_tfr_free(phast_tfr *tfr);
PHAST_API int32_t phast_tfr_kind(const phast_tfr *tfr);
PHAST_API int32_t phast_tfr_planes(const phast_tfr *tfr);
PHAST_API const phast_grid *phast_tfr_grid(const phast_tfr *tfr);
PHAST_API const phast_info *phast_tfr_info(const phast_tfr *tfr);
/* Frame after frame: values[(frame * rows + row) * planes + plane]. */
PHAST_API const float *phast_tfr_values(const phast_tfr *tfr);
/* Draws one plane into `width * height * 4` bytes of RGBA, highest row first. The colours span
 * `range_db` decibels below the amplitude `peak`, or below the plane's largest if `peak` is 0.
 * A pixel shows the largest value under it, so thin lines survive scaling down. */
PHAST_API phast_status phast_tfr_draw(phast_ctx *ctx, const phast_tfr *tfr, int32_t plane,
                                      double peak, double range_db, int32_t width, int32_t height,
                                      uint8_t *rgba);
/* Its colour at `level`, from 0 (the floor) to 1 (the peak), as 0xRRGGBB. */
PHAST_API uint32_t phast_colour(double level);

/* A palette is 0, which is phast_colour's, or a sum of these. */
enum {
    PHAST_PALETTE_LIGHT = 1,  /* dark on white, for print */
    PHAST_PALETTE_GREY = 2,   /* and of less contrast, to lie under another image */
    PHAST_PALETTE_OVERLAY = 4 /* transparent towards the floor, to lie over another */
};
/* phast_tfr_draw in any palette. The colours are not multiplied by their opacity. */
PHAST_API phast_status phast_tfr_paint(phast_ctx *ctx, const phast_tfr *tfr, int32_t plane,
                                       int32_t palette, double peak, double range_db, int32_t width,
                                       int32_t height, uint8_t *rgba);
/* As 0xRRGGBBAA. */
PHAST_API uint32_t phast_palette_colour(int32_t palette, double level);

/* ---- Tables ------------------------------------------------------------------------------ */

PHAST_API void phast_table_free(phast_table *table);
PHAST_API int64_t phast_table_length(const phast_table *table);
PHAST_API int32_t phast_table_column_count(const phast_table *table);
PHAST_API const char *phast_table_column_name(const phast_table *table, int32_t index);
PHAST_API const double *phast_table_column(const phast_table *table, const char *name);
PHAST_API const phast_info *phast_table_info(const phast_table *table);

/* ---- Pitch ------------------------------------------------------------------------------- */

/* One melody: time_s, frequency_hz (NaN where unvoiced), confidence (0 to 1), and guess_hz, which
 * is given voiced or not. `fmin` and `fmax` bound the fundamental, not the partials. */
PHAST_API phast_status phast_pitch(phast_ctx *ctx, const float *samples, int64_t length,
                                   int32_t channels, double rate, const phast_opts *opts,
                                   phast_table **pitch);

/* ---- Tracks ------------------------------------------------------------------------------ */

/* A track sounds as amplitude * cos(phase), and both are B-splines in time. Calls address a track
 * by its index. Its id is the number that files show, and survives selection. */

enum {
    PHAST_CURVE_FREQUENCY = 1, /* in the tracks' unit */
    PHAST_CURVE_AMPLITUDE = 2,
    PHAST_CURVE_PHASE = 3,      /* radians, unwrapped */
    PHAST_CURVE_CHIRP_RATE = 4, /* the unit per second */
    /* How far to trust a track. Both are NaN unless it was refined against a waveform. */
    PHAST_CURVE_SNR_DB = 5,      /* its power over that of its own error */
    PHAST_CURVE_FREQUENCY_SD = 6 /* the standard deviation of its frequency, in the unit */
};

/* Finds a signal's components and refines them against its waveform. With `harmonic` they are the
 * voices' fundamentals, and `partials` adds each voice's partials as its children. */
PHAST_API phast_status phast_tracks_find(phast_ctx *ctx, const float *samples, int64_t length,
                                         int32_t channels, double rate, const phast_opts *opts,
                                         phast_tracks **tracks);
/* The lines of any image of one plane. With no waveform, phases start at 0. */
PHAST_API phast_status phast_tracks_from_tfr(phast_ctx *ctx, const phast_tfr *tfr,
                                             const phast_opts *opts, phast_tracks **tracks);
/* Fits the amplitude and phase of each track to a waveform, such as one channel of the signal in
 * which they were found. Ids, parents and spans stay. Without `refine`, only one phase offset and
 * one gain per track are fitted. */
PHAST_API phast_status phast_tracks_refine(phast_ctx *ctx, const phast_tracks *tracks,
                                           const float *samples, int64_t length, int32_t channels,
                                           double rate, const phast_opts *opts,
                                           phast_tracks **refined);
/* Fits components along multiples of each guide's phase: the option `orders`, or else every whole
 * multiple that is heard. The result holds the guides, and the components as their children. */
PHAST_API phast_status phast_tracks_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                               const float *samples, int64_t length,
                                               int32_t channels, double rate,
                                               const phast_opts *opts, phast_tracks **tracks);

/* An empty set, to add to. */
PHAST_API phast_status phast_tracks_create(phast_ctx *ctx, int32_t unit, phast_tracks **tracks);
/* Adds a track through `count` points at increasing times. `id` 0 takes the next free one, and
 * `parent` 0 means none. NULL amplitudes are 1; NULL phases are the frequency's integral.
 * Arrays borrowed from phast_tracks_spline are no longer valid afterwards. */
PHAST_API phast_status phast_tracks_add(phast_ctx *ctx, phast_tracks *tracks, int32_t id,
                                        int32_t parent, double order, int64_t count,
                                        const double *times, const double *frequencies,
                                        const double *amplitudes, const double *phases);
PHAST_API void phast_tracks_free(phast_tracks *tracks);

PHAST_API int32_t phast_tracks_count(const phast_tracks *tracks);
PHAST_API int32_t phast_tracks_unit(const phast_tracks *tracks);
PHAST_API const phast_info *phast_tracks_info(const phast_tracks *tracks);
/* The grid of the image in which they were found, or NULL. */
PHAST_API const phast_grid *phast_tracks_grid(const phast_tracks *tracks);
PHAST_API int32_t phast_tracks_id(const phast_tracks *tracks, int32_t index);
PHAST_API int32_t phast_tracks_parent(const phast_tracks *tracks, int32_t index); /* an id, or 0 */
PHAST_API double phast_tracks_order(const phast_tracks *tracks, int32_t index); /* 1 if no parent */
PHAST_API double phast_tracks_start(const phast_tracks *tracks, int32_t index);
PHAST_API double phast_tracks_end(const phast_tracks *tracks, int32_t index);
/* 1 if the track is heard and drawn. A guide is not. Nor is a track that has children, whatever is
 * set, since they carry its sound. */
PHAST_API int32_t phast_tracks_sounds(const phast_tracks *tracks, int32_t index);
PHAST_API phast_status phast_tracks_set_sounds(phast_ctx *ctx, phast_tracks *tracks, int32_t index,
                                               int32_t sounds);
/* One curve at `count` times. Outside the track's span the amplitude is 0 and the rest NaN. */
PHAST_API phast_status phast_tracks_evaluate(phast_ctx *ctx, const phast_tracks *tracks,
                                             int32_t index, int32_t curve, int64_t count,
                                             const double *times, double *values);
/* The B-spline of the amplitude or of the phase: `count` coefficients, and `count + degree + 1`
 * knots in seconds, as scipy's BSpline takes them. The arrays are borrowed. */
PHAST_API phast_status phast_tracks_spline(phast_ctx *ctx, const phast_tracks *tracks,
                                           int32_t index, int32_t curve, int32_t *degree,
                                           int64_t *count, const double **knots,
                                           const double **coefficients);
/* An entry for each track at each multiple of `hop`, or at the grid's frames if `hop` is 0: track,
 * time_s, frequency_hz, amplitude, phase_rad, parent, order, sounds, snr_db, frequency_sd_hz. In
 * other units the third is frequency_bpm or ratio. */
PHAST_API phast_status phast_tracks_sample(phast_ctx *ctx, const phast_tracks *tracks, double hop,
                                           phast_table **table);
/* The same, with more entries where a track needs them to be rebuilt: at its ends, and between
 * frames if it is short or quick. */
PHAST_API phast_status phast_tracks_sample_whole(phast_ctx *ctx, const phast_tracks *tracks,
                                                 double hop, phast_table **table);
/* An entry for each track: track, start_s, end_s, low, high, mean (frequencies, in the tracks'
 * unit), peak_amplitude, rms_amplitude, coefficients, parent, order, sounds. */
PHAST_API phast_status phast_tracks_summarize(phast_ctx *ctx, const phast_tracks *tracks,
                                              phast_table **table);
/* The same with an entry for each sound. A sound is a track with its harmonics, its echo, and the
 * pieces that continue it within `gap` seconds, or within ten frames if `gap` is 0. Its number and
 * its mean are those of its strongest track. */
PHAST_API phast_status phast_tracks_summarize_sounds(phast_ctx *ctx, const phast_tracks *tracks,
                                                     double gap, phast_table **table);

/* The tracks with these ids, and their children. */
PHAST_API phast_status phast_tracks_select(phast_ctx *ctx, const phast_tracks *tracks,
                                           const int32_t *ids, int32_t count, phast_tracks **kept);
/* Those that last `min_duration` seconds and peak within `range_db` of the loudest, which may
 * be INFINITY. */
PHAST_API phast_status phast_tracks_filter(phast_ctx *ctx, const phast_tracks *tracks,
                                           double min_duration, double range_db,
                                           phast_tracks **kept);
/* Transposed by `semitones`, and `stretch` times as long, measured from the time `origin`. */
PHAST_API phast_status phast_tracks_transform(phast_ctx *ctx, const phast_tracks *tracks,
                                              double semitones, double stretch, double origin,
                                              phast_tracks **moved);
/* Transposed with their formants left in place: each takes the amplitude that the spectral envelope
 * has at its new frequency. Tracks with one parent, or with none, share an envelope. */
PHAST_API phast_status phast_tracks_shift_pitch(phast_ctx *ctx, const phast_tracks *tracks,
                                                double semitones, phast_tracks **moved);
/* Draws them on `grid`, or on their own if it is NULL. */
PHAST_API phast_status phast_tracks_render(phast_ctx *ctx, const phast_tracks *tracks,
                                           const phast_grid *grid, phast_tfr **tfr);

/* Versioned JSON. `*json` is terminated, and is yours to give to phast_text_free. */
PHAST_API phast_status phast_tracks_to_json(phast_ctx *ctx, const phast_tracks *tracks,
                                            char **json);
/* The same with warnings of your own, as in phast_info_json_with. */
PHAST_API phast_status phast_tracks_to_json_with(phast_ctx *ctx, const phast_tracks *tracks,
                                                 const char *const *warnings, char **json);
PHAST_API void phast_text_free(char *text);
/* Reads that JSON, or a CSV with the columns of phast_tracks_sample, of which only time_s and the
 * frequency must be there. A fault is reported with its line. */
PHAST_API phast_status phast_tracks_parse(phast_ctx *ctx, const char *text, size_t size,
                                          phast_tracks **tracks);
/* The same through files. A file is written whole or not at all. */
PHAST_API phast_status phast_tracks_save(phast_ctx *ctx, const phast_tracks *tracks,
                                         const char *path);
PHAST_API phast_status phast_tracks_load(phast_ctx *ctx, const char *path, phast_tracks **tracks);

/* ---- Resynthesis ------------------------------------------------------------------------- */

/* One channel of sound from the splines alone, its first sample at `start` seconds. Only the tracks
 * of which phast_tracks_sounds is true are heard. */
PHAST_API phast_status phast_tracks_synthesize(phast_ctx *ctx, const phast_tracks *tracks,
                                               double start, double rate, int64_t length,
                                               float *sound);
/* Rebuilds every channel of a signal from the tracks that were found in it, fitting them to each
 * channel if there are several. Only the `id_count` tracks in `ids` sound, or all if it is NULL.
 * `sound` and `residual` (the input less the sound) have the input's layout; either may be NULL.
 * With `harmonic`, fundamentals that have no partials yet are given them. */
PHAST_API phast_status phast_resynthesize(phast_ctx *ctx, const phast_tracks *tracks,
                                          const int32_t *ids, int32_t id_count,
                                          const float *samples, int64_t length, int32_t channels,
                                          double rate, const phast_opts *opts, float *sound,
                                          float *residual);

/* ---- Rhythm ------------------------------------------------------------------------------ */

/* With the option `from_onsets`, phast_tempogram, phast_rhythm and phast_beats take an onset
 * function in place of a sound, and `rate` is the rate of that function. */

/* The onset function, evenly sampled: time_s, strength. With `onset_form` learnt, also the chances
 * of a beat and of a downbeat, whose sum the strength is: beat, downbeat. */
PHAST_API phast_status phast_onsets(phast_ctx *ctx, const float *samples, int64_t length,
                                    int32_t channels, double rate, const phast_opts *opts,
                                    phast_table **onsets);
/* Every periodicity, in BPM. With `harmonic`, the Fundamental Tempogram: the beat and the bar. */
PHAST_API phast_status phast_tempogram(phast_ctx *ctx, const float *samples, int64_t length,
                                       int32_t channels, double rate, const phast_opts *opts,
                                       phast_tfr **tfr);
/* The ratios between a tempogram's lines. Of the Fundamental Tempogram, that is the metre. */
PHAST_API phast_status phast_metrogram(phast_ctx *ctx, const phast_tfr *tempogram,
                                       const phast_opts *opts, phast_tfr **tfr);
/* time_s, beat_bpm, bar_bpm, beats_per_bar (all NaN where there is no pulse), confidence. */
PHAST_API phast_status phast_rhythm(phast_ctx *ctx, const float *samples, int64_t length,
                                    int32_t channels, double rate, const phast_opts *opts,
                                    phast_table **rhythm);
/* An entry for each beat: time_s, place_in_bar (1 is the downbeat). */
PHAST_API phast_status phast_beats(phast_ctx *ctx, const float *samples, int64_t length,
                                   int32_t channels, double rate, const phast_opts *opts,
                                   phast_table **beats);

/* ---- Signals ----------------------------------------------------------------------------- */

/* A complex sample is its real part and then its imaginary part. Such a signal has signed
 * frequencies, on evenly spaced rows. Fundamentals and rhythm take only real samples. */
enum {
    PHAST_SAMPLES_FLOAT = 1,
    PHAST_SAMPLES_DOUBLE = 2,
    PHAST_SAMPLES_COMPLEX_FLOAT = 3,
    PHAST_SAMPLES_COMPLEX_DOUBLE = 4
};

/* Samples of any of those types, checked once for all the analyses that read them. Floats are
 * borrowed, and must stay unchanged until the signal is freed. Doubles are copied as floats. If a
 * real channel's offset is over 256 times its swing, it is removed first, to keep the digits. */
PHAST_API phast_status phast_signal_create(phast_ctx *ctx, int32_t type, const void *samples,
                                           int64_t length, int32_t channels, double rate,
                                           phast_signal **signal);
PHAST_API void phast_signal_free(phast_signal *signal);

/* A copy of `opts` with the band and the resolution that the option `fit` chooses for this signal,
 * to repeat on other signals or to open a stream with. */
PHAST_API phast_status phast_signal_fit(phast_ctx *ctx, const phast_signal *signal,
                                        const phast_opts *opts, phast_opts **fitted);

/* Gives several signals, or a stream, one grid. Set the other options first, and then call this
 * with each signal and the name of the analysis, such as "tfr" or "pitch". Calls and streams that
 * use `opts` then choose a grid that holds all those signals, and a stream takes the last one's
 * mix. The options' values do not change. A signal at another rate discards the earlier ones. */
PHAST_API phast_status phast_opts_fit(phast_ctx *ctx, phast_opts *opts, const char *analysis,
                                      const phast_signal *signal);

/* The analyses, of a signal. Most have a form for bare samples above, which describes them;
 * that of phast_signal_tracks is phast_tracks_find. */
PHAST_API phast_status phast_signal_itfr(phast_ctx *ctx, const phast_signal *signal,
                                         const phast_opts *opts, phast_tfr **tfr);
PHAST_API phast_status phast_signal_clawt(phast_ctx *ctx, const phast_signal *signal,
                                          const phast_opts *opts, phast_tfr **tfr);
PHAST_API phast_status phast_signal_features(phast_ctx *ctx, const phast_signal *signal,
                                             const phast_opts *opts, phast_tfr **tfr);
PHAST_API phast_status phast_signal_pitch(phast_ctx *ctx, const phast_signal *signal,
                                          const phast_opts *opts, phast_table **pitch);
/* An entry for each note, in the order of their starts: start_s, end_s, frequency_hz, amplitude (of
 * all its partials, at its peak). `curves`, which may be NULL, gets an entry for each frame of each
 * note: note (its index in `notes`), time_s, frequency_hz, amplitude. */
PHAST_API phast_status phast_signal_notes(phast_ctx *ctx, const phast_signal *signal,
                                          const phast_opts *opts, phast_table **notes,
                                          phast_table **curves);
/* Those tables as a standard MIDI file of `*size` bytes, which are yours to give to
 * phast_bytes_free. With `curves`, notes bend. Where the signal has a pulse, the file has its tempo
 * map and its metre, and the option `quantise` moves the notes to their grid. `curves` and `signal`
 * may be NULL. */
PHAST_API phast_status phast_notes_to_midi(phast_ctx *ctx, const phast_table *notes,
                                           const phast_table *curves, const phast_signal *signal,
                                           const phast_opts *opts, uint8_t **bytes, size_t *size);
PHAST_API void phast_bytes_free(uint8_t *bytes);
PHAST_API phast_status phast_signal_tracks(phast_ctx *ctx, const phast_signal *signal,
                                           const phast_opts *opts, phast_tracks **tracks);
PHAST_API phast_status phast_signal_refine(phast_ctx *ctx, const phast_tracks *tracks,
                                           const phast_signal *signal, const phast_opts *opts,
                                           phast_tracks **refined);
PHAST_API phast_status phast_signal_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                               const phast_signal *signal, const phast_opts *opts,
                                               phast_tracks **tracks);
/* A guide for orders: the turning of a shaft, from the rising edges of the tachometer in the option
 * `channel`, of which there are `pulses_per_turn`. */
PHAST_API phast_status phast_signal_tachometer(phast_ctx *ctx, const phast_signal *signal,
                                               const phast_opts *opts, phast_tracks **guide);
PHAST_API phast_status phast_signal_onsets(phast_ctx *ctx, const phast_signal *signal,
                                           const phast_opts *opts, phast_table **onsets);
/* An entry for each peak of the onset function: time_s, strength. */
PHAST_API phast_status phast_signal_onset_times(phast_ctx *ctx, const phast_signal *signal,
                                                const phast_opts *opts, phast_table **onsets);
PHAST_API phast_status phast_signal_tempogram(phast_ctx *ctx, const phast_signal *signal,
                                              const phast_opts *opts, phast_tfr **tfr);
PHAST_API phast_status phast_signal_rhythm(phast_ctx *ctx, const phast_signal *signal,
                                           const phast_opts *opts, phast_table **rhythm);
PHAST_API phast_status phast_signal_beats(phast_ctx *ctx, const phast_signal *signal,
                                          const phast_opts *opts, phast_table **beats);
/* `sound` and `residual` are floats, whatever the signal was made from; pairs if it is complex. */
PHAST_API phast_status phast_signal_resynthesize(phast_ctx *ctx, const phast_tracks *tracks,
                                                 const int32_t *ids, int32_t id_count,
                                                 const phast_signal *signal, const phast_opts *opts,
                                                 float *sound, float *residual);
/* Removes steady noise. It takes the options of tracks, of which `denoise` says how firmly, and
 * changes nothing outside `start` and `end`. `sound` and `noise` add up to the signal and have its
 * layout. They must not overlap its samples, and one may be NULL. They are written from first to
 * last, and the working memory does not grow with the length. */
PHAST_API phast_status phast_signal_denoise(phast_ctx *ctx, const phast_signal *signal,
                                            const phast_opts *opts, float *sound, float *noise);

/* The first plane of phast_signal_clawt alone: a Gaussian spectrogram, in amplitudes, on the grid
 * of the ideal picture. Drawn under that, it shows what was left out as noise. */
PHAST_API phast_status phast_signal_spectrogram(phast_ctx *ctx, const phast_signal *signal,
                                                const phast_opts *opts, phast_tfr **tfr);

enum {
    PHAST_PLAY_WITH_RESIDUAL = 1, /* adds all but the chosen tracks, stretched but not transposed */
    PHAST_PLAY_RESIDUAL_ONLY = 2, /* gives that without the chosen tracks */
    PHAST_PLAY_KEEP_FORMANTS = 4, /* transposes as phast_tracks_shift_pitch does */
    PHAST_PLAY_AS_WRITTEN = 8     /* does not fit the tracks to each of several channels */
};
/* phast_signal_resynthesize with the chosen tracks transposed by `semitones`, and `stretch` times
 * as long. `flags` is 0 or a sum of those above. `length` is the signal's times `stretch`, rounded
 * either way and at least 1, and `sound` takes so many samples of every channel. */
PHAST_API phast_status phast_signal_play(phast_ctx *ctx, const phast_tracks *tracks,
                                         const int32_t *ids, int32_t id_count,
                                         const phast_signal *signal, double semitones,
                                         double stretch, int32_t flags, const phast_opts *opts,
                                         int64_t length, float *sound);

/* The signal with its voice moved onto a melody of `count` entries. Formants and the rest of the
 * sound stay, and so does everything where the melody says nothing. If `ends` is NULL, the melody
 * is a curve through increasing `times`, which is followed exactly, and a frequency of NaN is a gap
 * in it. Otherwise it is notes from `times` to `ends`, and each is moved as a whole, with its
 * vibrato. If `tracks` is NULL, the voice is found first, or every fundamental with `harmonic`. Of
 * the chosen tracks that sound together, the nearest to the melody moves. `sound` has the signal's
 * layout. */
PHAST_API phast_status phast_signal_retune(phast_ctx *ctx, const phast_tracks *tracks,
                                           const int32_t *ids, int32_t id_count,
                                           const phast_signal *signal, int64_t count,
                                           const double *times, const double *ends,
                                           const double *frequencies, const phast_opts *opts,
                                           float *sound);
/* Reads such a melody from Praat's PitchTier, or from a CSV of a pitch or of notes. The columns are
 * time_s and frequency_hz, or start_s, end_s and frequency_hz. */
PHAST_API phast_status phast_melody_parse(phast_ctx *ctx, const char *text, size_t size,
                                          phast_table **melody);
PHAST_API phast_status phast_melody_load(phast_ctx *ctx, const char *path, phast_table **melody);

/* ---- Streams ----------------------------------------------------------------------------- */

/* A stream analyses samples as they arrive, in bounded memory. One thread may push and flush while
 * one other pulls. It has no samples to fit its grid to, so it takes the usual grid unless the
 * options have been through phast_opts_fit.
 * A stream of images, pitch or notes allocates nothing once it is open, and on the same grid it
 * gives the batch call's numbers. A stream of tracks allocates when it is pulled, and keeps to one
 * time scale, so its tracks may differ from the batch call's. */

enum {
    PHAST_STREAM_ITFR = 1,   /* a frame is `rows` amplitudes */
    PHAST_STREAM_CLAWT = 2,  /* a frame is `rows` groups of 15 amplitudes */
    PHAST_STREAM_PITCH = 3,  /* a frame is frequency_hz, confidence, guess_hz */
    PHAST_STREAM_TRACKS = 4, /* no frames: see phast_stream_pull_tracks */
    PHAST_STREAM_NOTES = 5   /* no frames: see phast_stream_pull_notes */
};

/* `expected_length` is the number of samples to come, or -1. It only chooses the default grid. */
PHAST_API phast_status phast_stream_open(phast_ctx *ctx, int32_t kind, int32_t channels,
                                         double rate, int64_t expected_length,
                                         const phast_opts *opts, phast_stream **stream);
/* The same for complex samples: a push then takes a real and an imaginary part for each. */
PHAST_API phast_status phast_stream_open_complex(phast_ctx *ctx, int32_t kind, int32_t channels,
                                                 double rate, int64_t expected_length,
                                                 const phast_opts *opts, phast_stream **stream);
PHAST_API void phast_stream_free(phast_stream *stream);
/* The same, but the context keeps its kernels and buffers, so that the next stream on this grid
 * opens quickly. Either argument may be NULL. */
PHAST_API void phast_stream_close(phast_ctx *ctx, phast_stream *stream);
/* The grid and the info change as the stream runs, so only the thread that pulls may read them. */
PHAST_API const phast_grid *phast_stream_grid(const phast_stream *stream);
PHAST_API const phast_info *phast_stream_info(const phast_stream *stream);
PHAST_API int32_t phast_stream_frame_size(const phast_stream *stream); /* in floats */
/* A frame can be pulled at most this many seconds of input after its time. */
PHAST_API double phast_stream_latency(const phast_stream *stream);
/* Copies what fits, never blocks, and sets `*taken`; pull to make room. It stops before a sample
 * that is not finite, with PHAST_ERROR_INPUT. After a flush it gives PHAST_ERROR_STATE. */
PHAST_API phast_status phast_stream_push(phast_stream *stream, const float *samples, int64_t length,
                                         int64_t *taken);
/* The same for doubles. If the first push is of doubles, a large offset is measured in it and is
 * removed from then on, as in phast_signal_create. */
PHAST_API phast_status phast_stream_push_doubles(phast_stream *stream, const double *samples,
                                                 int64_t length, int64_t *taken);
/* Ends the input, so that the last frames can be pulled. */
PHAST_API phast_status phast_stream_flush(phast_stream *stream);
/* Does the work, and fills at most `capacity` frames. A `*count` below that means that it needs
 * more input, or has finished. On failure too, `*count` frames were filled. */
PHAST_API phast_status phast_stream_pull(phast_ctx *ctx, phast_stream *stream, float *frames,
                                         int64_t capacity, int64_t *count);
/* The same for a stream of pitch, in doubles, which keep a small swing on a high carrier. */
PHAST_API phast_status phast_stream_pull_pitch(phast_ctx *ctx, phast_stream *stream, double *frames,
                                               int64_t capacity, int64_t *count);
/* The pull of a stream of notes. An event is five values: the note's number, start_s, end_s,
 * frequency_hz and amplitude. A note has one when it starts, whose end_s is NaN, and one when it
 * ends, which is its entry of phast_signal_notes. */
PHAST_API phast_status phast_stream_pull_notes(phast_ctx *ctx, phast_stream *stream, double *events,
                                               int64_t capacity, int64_t *count);
/* The pull of a stream of tracks. It gives the pieces that have become final, and an empty set if
 * it needs more input or has finished. A long track comes in several pulls under one id, and each
 * piece starts where the last one ended. */
PHAST_API phast_status phast_stream_pull_tracks(phast_ctx *ctx, phast_stream *stream,
                                                phast_tracks **pieces);
/* Non-zero once the last frame has been pulled. */
PHAST_API int32_t phast_stream_finished(const phast_stream *stream);
/* Forgets all input, for a seek: the next sample is at `time` seconds. No push may be running. */
PHAST_API phast_status phast_stream_reset(phast_ctx *ctx, phast_stream *stream, double time);

#ifdef __cplusplus
}
#endif

#endif

/* Lengths are in widths of the isotropic wavelet, and prices in chi-square. */
#include "tracks/fit/tuning.h"

/* --- The cost */

const double ph_coefficient_price = 3.5;
/* About what the best of the many curves through noise explains, and the price of each width. */
const double ph_track_price = 32, ph_width_price = 0.4;
/* A track that has less than this share of the power nearby is most likely a neighbour's misfit,
 * and pays for its length as if that share were noise. */
const double ph_masking = 0.02;
/* The further price of each width of a rest: where a track is under this share of its peak, and a
 * width of it has less than this chi-square. */
const double ph_rest_price = 12, ph_rest_level = 0.2, ph_rest_noise = 4;
/* The prices of the phase's squared second and third derivatives, over a width. */
const double ph_chirp_price = 0.02, ph_bend_price = 0.1;
/* The further price of bending while there is little, and the length that gives a track one more
 * unit of it before that price falls off. */
const double ph_first_bend_price = 200, ph_bend_length = 10;
/* In widths: how far an end can move in one edit. */
const double ph_reach_of_an_end = 3;
/* Outside the band there is nothing to explain, and a sample costs this share of the chi-square
 * that the power nearby would give, and this much more. */
const double ph_outside_share = 0.5, ph_outside_price = 1;

/* --- The noise */

/* The share of the power nearby that counts as noise in each stage of the search. It starts high,
 * so that tracks find their courses before they follow each other's errors. */
const double ph_tolerances[PH_STAGES] = {0.1, 3e-3, 1e-4};
/* The share of the whole signal's power that counts as noise. */
const double ph_faintest = 3e-5;
/* Of louder noise a bin away; it falls as the square of the distance. */
const float ph_skirt = 0.005F;
/* A burst may fill its window, and would then be its own steady noise. */
const float ph_most_over_known = 4;
/* What is left in a cell is partly lines that are not yet found, which would hide themselves, if it
 * stands so far above both the steady noise and its column's mean, and is this share of the loudest
 * column. So much of it, at most, is then not counted as noise. */
const float ph_least_prominence = 1.5F, ph_least_loudness = 1e-4F, ph_greatest_discount = 6;

/* --- Fitting one track */

const double ph_shortest_pieces[PH_STAGES] = {3, 1.5, 0};
/* The weight of the phase that a point already has, which holds it where nothing sounds. */
const double ph_phase_damping = 0.02;
/* A point is louder than its component only if it passes this many times its variance. */
const double ph_significance = 10;
/* A piece is at least so many cycles long, or it could draw any waveform at all. */
const double ph_piece_cycles = 0.5;
/* What a degree of freedom of a smoothed envelope costs: Akaike's 2, and more, since a cycle that
 * slips in a narrow one is not won back. */
const double ph_price_of_freedom = 3;
/* A neighbour counts as noise of so many times its power, within so many reciprocal widths. */
const double ph_neighbour_noise = 10, ph_neighbour_reach = 3;
/* An end is compared with the level of so many widths inside it. */
const double ph_inner_widths = 1.5;
/* A sound ends where it falls under half that level, and under this share of the noise's. */
const double ph_end_over_noise = 0.7;
/* Profits are smoothed over so many widths each way, or a neighbour's beat would pass for a gap. */
const double ph_smoothing_widths = 0.4;
/* A sound that stops within so many frames of the window's edge most likely reaches it. */
const double ph_edge_frames = 2;
/* Anything shorter has no frequency to speak of. */
const double ph_least_widths = 1, ph_fewest_cycles = 1.5;

/* --- The search. These only choose what is proposed, and so trade time for accuracy. */

/* The edits of a pass: enough for six glides that cross all the time. Each component takes one for
 * its refit and groups get the rest, strongest first. */
const double ph_fewest_edits = 100, ph_edits_per_frame = 0.15, ph_fewest_group_edits = 20;
/* Of those: the components that are refitted twice, and those that make a window crowded. */
const double ph_repeated_share = 0.25, ph_crowded_share = 0.5;
/* A refit is repeated if the cost fell by this share of the track's price, or if the noise has
 * since fallen by this factor. */
const double ph_notable_fall = 0.25, ph_refitting_fall = 1.2;
/* Links are tried again when the noise falls by this factor, and always in so long a track. */
const double ph_relinking_fall = 3, ph_long_track = 80;
/* The longest gap and overlap that a join bridges. Its ends may miss each other by so many
 * reciprocal widths, and by so many more for each width between them. */
const double ph_longest_gap = 30, ph_longest_overlap = 10, ph_widest_miss = 2.5,
             ph_miss_per_width = 0.25;
/* A track is not confused with one that is so much louder. */
const double ph_greatest_contrast = 10;
/* Two are fitted together where they stay close for the first length. For the second, they also
 * start again from pieces that are too long to draw their beat. */
const double ph_joint_length = 4, ph_parallel_length = 40, ph_stiff_piece = 10;
/* How far new courses reach past an encounter, and how much further if one of the two stops. */
const double ph_crossing_margin = 4, ph_follow_on = 40;
/* A longer track than the first may have lost its end to a neighbour. A shorter one than the second
 * may only be what a neighbour failed to follow. */
const double ph_hosted_length = 15, ph_patch_length = 8;
/* How much of a long track a new course is first tried with. */
const double ph_excerpt_length = 20;
/* A bridge must explain these shares of its own sound, and of what it replaces. */
const double ph_least_bridge = 0.35, ph_least_rebridged = 0.6;
/* A new course is fitted further if it raises the cost by less than this share of the faintest
 * track's chi-square there, and this much more. */
const double ph_polish_share = 0.6, ph_polish_margin = 30;
/* Polishing goes on while so many more rounds like the last would make the edit pay. */
const double ph_rounds_ahead = 2;
/* In widths: how far a span reaches past the trouble in it, and the longest span. */
const double ph_span_margin = 2, ph_longest_span = 80;
/* A component is left out of a group if it is this much fainter than the fainter founder. */
const double ph_faintest_member = 0.2;
/* A followed course meets a component if they are within so many reciprocal widths and radians. */
const double ph_meeting_frequency = 1.2, ph_meeting_phase = 1.2;
/* A course that stays within so many radians of a component is nothing new. */
const double ph_same_phase = 0.5;
/* The anchors reach at least so many widths into each component, or half the span's length. */
const double ph_anchor_depth = 3;
/* A peak has this many times the noise's power, and would gain this many times its length's price.
 */
const double ph_least_peak = 9, ph_least_return = 2;
/* In bins: a peak's error, and how far it may move from one spectrum to the next. */
const float ph_peak_spread = 0.15F, ph_peak_reach = 1.5F;

/* --- Following, where time is in the steps of the filter */

/* A component is expected to change as its seed does over this lag, but so many times more. */
const double ph_seed_lag = 8, ph_variance_margin = 3;
const double ph_least_bend_variance = 1e-10, ph_least_swell_variance = 2e-7;
/* One that has bent lately will bend again. */
const double ph_variance_per_bend = 0.03, ph_bend_memory = 0.03;
/* What linearising an uncertain phase leaves out counts as noise, at this weight. */
const double ph_nonlinearity = 0.15;
/* It is lost when its profit falls by this chi-square and so many steps' worth of its sound, or
 * its phase has this variance. */
const double ph_deepest_fall = 20, ph_deepest_fall_steps = 4, ph_vaguest_phase = 3;

/* --- Given courses */

/* In widths: the narrowest envelope; and that of a multiple at first, when it must take only what
 * keeps in step with its guide, or it would take another voice's partial as well. */
const double ph_narrowest_envelope = 0.6, ph_stiff_envelope = 8;
/* In beats with the next multiple: the narrowest envelope and the shortest piece that keep it out.
 */
const double ph_envelope_beats = 0.6, ph_piece_beats = 1.2;
/* A track that is given with more than this share of its peak at an end does not fade there. */
const double ph_abrupt_share = 0.05;

/* --- Seams */

/* In frames: the stretch over which a piece is bent to meet the one before, and over which a track
 * that has no partner at a seam fades. */
const double ph_blend_frames = 8, ph_fade_frames = 1;
/* A track with less than so many frames on one side of a seam is left to the other side's window.
 */
const double ph_seam_frames = 4;
/* Partners differ by less than about this many radians a frame, and this share of their waves. */
const double ph_frequency_tolerance = 0.3, ph_wave_tolerance = 1.2;

/* --- Other time scales */

/* A part of the spectrum is tried at one if it has this share of the power that stands above the
 * noise, and the survey's cost gains so much, */
const double ph_faintest_region = 0.002, ph_gain_if_longer = 1.25, ph_gain_if_shorter = 1.15;
/* or it has this share, at so many cycles a frame that the windows miss quick swings. */
const double ph_main_region = 0.05, ph_high_cycles = 7;
/* The most tracks at once, on average, for a longer scale or a look at the residual. */
const double ph_few_tracks = 4.5;
/* The same for brief bursts, which may show no gain, and their length. */
const double ph_sparse_tracks = 0.5, ph_brief_burst = 12;
/* A longer track stays under a burst, whose own tracks then span no more than this. */
const double ph_longest_replaced = 100, ph_crossed_range_db = 20;
/* Coefficients a frame, of what may be a carrier with sidebands. */
const double ph_busy_track = 0.2;

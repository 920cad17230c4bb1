/* The constants of the cost and of the search, which tuning.c explains. tests/bench/accuracy.py set
 * them. */
#ifndef PH_TRACKS_FIT_TUNING_H
#define PH_TRACKS_FIT_TUNING_H

/* A stage of the search refits each component up to twice. */
enum { PH_STAGES = 3, PH_REFITS = 2 };

extern const double ph_coefficient_price, ph_track_price, ph_width_price, ph_masking, ph_rest_price,
    ph_rest_level, ph_rest_noise, ph_chirp_price, ph_bend_price, ph_first_bend_price,
    ph_bend_length, ph_reach_of_an_end, ph_outside_share, ph_outside_price,
    ph_tolerances[PH_STAGES], ph_faintest, ph_shortest_pieces[PH_STAGES], ph_phase_damping,
    ph_significance, ph_piece_cycles, ph_price_of_freedom, ph_neighbour_noise, ph_neighbour_reach,
    ph_inner_widths, ph_end_over_noise, ph_smoothing_widths, ph_edge_frames, ph_least_widths,
    ph_fewest_cycles, ph_fewest_edits, ph_edits_per_frame, ph_fewest_group_edits, ph_repeated_share,
    ph_crowded_share, ph_notable_fall, ph_refitting_fall, ph_relinking_fall, ph_long_track,
    ph_longest_gap, ph_longest_overlap, ph_widest_miss, ph_miss_per_width, ph_greatest_contrast,
    ph_joint_length, ph_parallel_length, ph_stiff_piece, ph_crossing_margin, ph_follow_on,
    ph_hosted_length, ph_patch_length, ph_excerpt_length, ph_least_bridge, ph_least_rebridged,
    ph_polish_share, ph_polish_margin, ph_rounds_ahead, ph_span_margin, ph_longest_span,
    ph_faintest_member, ph_meeting_frequency, ph_meeting_phase, ph_same_phase, ph_anchor_depth,
    ph_least_peak, ph_least_return, ph_seed_lag, ph_variance_margin, ph_least_bend_variance,
    ph_least_swell_variance, ph_variance_per_bend, ph_bend_memory, ph_nonlinearity, ph_deepest_fall,
    ph_deepest_fall_steps, ph_vaguest_phase, ph_narrowest_envelope, ph_stiff_envelope,
    ph_envelope_beats, ph_piece_beats, ph_abrupt_share, ph_blend_frames, ph_fade_frames,
    ph_seam_frames, ph_frequency_tolerance, ph_wave_tolerance, ph_faintest_region,
    ph_gain_if_longer, ph_gain_if_shorter, ph_main_region, ph_high_cycles, ph_few_tracks,
    ph_sparse_tracks, ph_brief_burst, ph_longest_replaced, ph_crossed_range_db, ph_busy_track;
extern const float ph_skirt, ph_most_over_known, ph_least_prominence, ph_least_loudness,
    ph_greatest_discount, ph_peak_spread, ph_peak_reach;

#endif

/* The constants of the cost and of the search. tests/bench/accuracy.py set them. Lengths are in
 * widths of the isotropic wavelet, and prices in chi-square. */
#ifndef PH_TRACKS_FIT_TUNING_H
#define PH_TRACKS_FIT_TUNING_H

/* A stage of the search refits each component up to twice. */
enum { PH_STAGES = 3, PH_REFITS = 2 };

typedef struct {
    double coefficient_price;
    double track_price;  /* about what the best of the many curves through noise explains */
    double length_price; /* of each width */
    /* A track that has less than this share of the power nearby is most likely a neighbour's
     * misfit, and pays for its length as if that share were noise. */
    double masking;
    /* The further price of each width of a rest: where a track is under this share of its peak, and
     * a width of it has less than this chi-square. */
    double rest_price, rest_level, rest_noise;
    /* The prices of the phase's squared second and third derivatives, over a width. */
    double chirp_price, bend_price;
    /* The further price of bending while there is little, and the length that gives a track one
     * more unit of it before that price falls off. */
    double first_bend_price, bend_length;
    /* The share of the power nearby that counts as noise in each stage of the search. It starts
     * high, so that tracks find their courses before they follow each other's errors. */
    double tolerances[PH_STAGES];
    double shortest_pieces[PH_STAGES];
    /* The share of the whole signal's power that counts as noise. */
    double faintest;

    /* The rest only choose what is proposed, and so trade time for accuracy. */
    /* The edits of a pass: enough for six glides that cross all the time. Each component takes one
     * for its refit and groups get the rest, strongest first. */
    double fewest_edits, edits_per_frame, fewest_group_edits;
    double repeated_share;               /* of those: the components that are refitted twice */
    double crowded_share;                /* of those: the components that make a window crowded */
    double longest_gap, longest_overlap; /* that a join bridges */
    /* In reciprocal widths: by how much two ends may miss each other, and by how much more for each
     * width between them. */
    double widest_miss, miss_per_width;
    double greatest_contrast; /* a track is not confused with one that is so much louder */
    double long_track;        /* its links are tried again in each stage */
    double joint_length;      /* two are fitted together where they stay close for this long */
    double parallel_length;   /* and for this long, they also start again */
    double stiff_piece;       /* from pieces too long to draw their beat */
    double crossing_margin;   /* how far new courses reach past an encounter */
    double follow_on;         /* and how much further, if one of the two stops there */
    double hosted_length;     /* a track this long may have lost its end to a neighbour */
    double patch_length;      /* a shorter one may only be what a neighbour failed to follow */
    double context;           /* how much of a long track a new course is first tried with */
    double least_bridge;      /* the share of its sound that a bridge must explain */
    /* A new course is fitted further if it raises the cost by less than this share of the faintest
     * track's chi-square there, and this much more. */
    double polish_share, polish_margin;
    double least_rebridged; /* bridges are fitted if they explain this share of what they replace */
    double
        notable_fall; /* a refit is repeated if the cost fell by this share of the track's price */
    double refitting_fall; /* or if the noise has since fallen by this factor */
    double relinking_fall; /* links are tried again when the noise falls by this factor */

    /* Which parts of the spectrum are tried at another time scale. */
    double faintest_region;                 /* of the power that stands above the noise */
    double gain_if_longer, gain_if_shorter; /* in the survey's cost */
    double high_cycles;   /* a frame: such windows miss quick swings, whatever the survey says, */
    double main_region;   /* if the part has this share of that power */
    double few_tracks;    /* at once, on average, for a longer scale or a look at the residual */
    double sparse_tracks; /* the same for brief bursts, which may show no gain, */
    double brief_burst;   /* and their length */
    double longest_replaced; /* a longer track stays under a burst */
    double crossed_range_db; /* and the burst's own tracks then span no more than this */
    double busy_track;       /* coefficients a frame, of what may be a carrier with sidebands */
} ph_tuning;

extern const ph_tuning ph_tuned;

#endif

/* The third version of the network's inputs: a part of lanes_template.h.
 *
 * They are the same at any step between pixels. The isotropic member's offsets are exact: they are
 * the ratio of its derivative to it. The others come from the amplitudes two rows each way.
 * An offset is how far reassignment would move the pixel. Each input is from -1 to 1, to fit a
 * byte, and phast_features gives it times 127/64.
 *
 * - 0: the logarithm of the largest member over the local level
 * - 1, 4, 5: the roots of the isotropic, longest and shortest members' shares of the largest
 * - 2, 3: the isotropic member's offsets along rows and along frames
 * - 6, 7: the cosine and the sine of twice the members' angles, averaged by their power
 * - 8, 9: the same by the cube of their power, which points to the largest
 * - 10, 11: the largest and the longest member's offsets along rows
 *
 * The second version has the first eight, but takes its offsets from neighbouring pixels, and its
 * inputs 4 and 5 are the longest member's offset along rows and the shortest's along frames. The
 * first has the root of each member's ratio to the largest, and the logarithm. */

#define OFFSET_PIXELS 3.0F /* at which an offset's input reaches 0.7 */
/* Scales for the offsets of the largest member, and of the longest. */
#define LARGEST_OFFSET (1 / 32.0F)
#define LONGEST_OFFSET (1 / 98.0F)

enum {
    CUE_ISOTROPIC,
    CUE_ALONG_ROWS,
    CUE_ALONG_FRAMES,
    CUE_LONGEST,
    CUE_SHORTEST,
    CUE_COSINE,
    CUE_SINE,
    CUE_SHARP_COSINE,
    CUE_SHARP_SINE
};
_Static_assert(CUE_SHARP_SINE + 1 == (int)PH_KEPT_CUES, "each cue has its room");

PH_INLINE vec squashed(vec x)
{
    return x / vec_sqrt(1 + x * x);
}

PH_INLINE vec share_of(vec power, vec per_most)
{
    return 2 * vec_sqrt(vec_sqrt(power * per_most)) - 1;
}

/* Gives each lane in a vector of frames from `places`. */
PH_INLINE void gather_lanes(const ph_point *points, const int32_t *places, pair lanes[PH_LANES])
{
    EACH_VECTOR(lane)
    {
        vec real[PH_WIDTH], imaginary[PH_WIDTH];
        PH_UNROLL for (int i = 0; i < PH_WIDTH; i++) real[i] =
            vec_load(points[places[i]].real + lane);
        vec_transpose(real);
        PH_UNROLL for (int i = 0; i < PH_WIDTH; i++) imaginary[i] =
            vec_load(points[places[i]].imaginary + lane);
        vec_transpose(imaginary);
        PH_UNROLL for (int i = 0; i < PH_WIDTH; i++) lanes[lane + i] =
            (pair){real[i], imaginary[i]};
    }
}

PH_INLINE vec lane_power(const pair lanes[PH_LANES], int lane)
{
    pair own = lanes[lane];
    if (lane < PH_PAIRED_LANES)
        own = sum(own, (pair){-lanes[lane ^ 1].imaginary, lanes[lane ^ 1].real});
    return own.real * own.real + own.imaginary * own.imaginary;
}

static void make_reassigned(const ph_row_run *run, float width, int16_t *cues, float *largest)
{
    const size_t count = ph_kept_frames((size_t)run->count);
    for (size_t frame = 0; frame < count; frame += PH_WIDTH, cues += PH_WIDTH) {
        pair lanes[PH_LANES];
        vec powers[PH_MEMBER_LANES], most = {0}, total = {0}, cosine = {0}, sine = {0};
        gather_lanes(run->points, run->places + frame, lanes);
        PH_UNROLL for (int lane = 0; lane < PH_MEMBER_LANES; lane++)
        {
            powers[lane] = lane_power(lanes, lane) + run->floor * run->floor;
            most = vec_max(most, powers[lane]);
            total += powers[lane];
            cosine += LANE_COSINES[lane] * powers[lane];
            sine += LANE_SINES[lane] * powers[lane];
        }
        const pair own = lanes[PH_ISOTROPIC_LANE], slope = lanes[PH_DERIVATIVE_LANE];
        const vec per_power = width / OFFSET_PIXELS / powers[PH_ISOTROPIC_LANE];
        const vec per_most = 1 / most, per_total = 1 / total;
        vec sharp_total = {0}, sharp_cosine = {0}, sharp_sine = {0};
        PH_UNROLL for (int lane = 0; lane < PH_MEMBER_LANES; lane++)
        {
            const vec share = powers[lane] * per_most, weight = share * share * share;
            sharp_total += weight;
            sharp_cosine += LANE_COSINES[lane] * weight;
            sharp_sine += LANE_SINES[lane] * weight;
        }
        store_cue(cues + CUE_SHARP_COSINE * count, sharp_cosine / sharp_total);
        store_cue(cues + CUE_SHARP_SINE * count, sharp_sine / sharp_total);
        vec_store(largest + frame, above_floor(run, vec_sqrt(most)));
        store_cue(cues + CUE_ISOTROPIC * count, share_of(powers[PH_ISOTROPIC_LANE], per_most));
        store_cue(cues + CUE_ALONG_ROWS * count,
                  squashed((slope.real * own.real + slope.imaginary * own.imaginary) * per_power));
        store_cue(cues + CUE_ALONG_FRAMES * count,
                  squashed((slope.real * own.imaginary - slope.imaginary * own.real) * per_power));
        store_cue(cues + CUE_LONGEST * count, share_of(powers[PH_LONG_LANE], per_most));
        store_cue(cues + CUE_SHORTEST * count, share_of(powers[PH_SHORT_LANE], per_most));
        store_cue(cues + CUE_COSINE * count, cosine * per_total);
        store_cue(cues + CUE_SINE * count, sine * per_total);
    }
}

/* The longest member's amplitude, times four. */
PH_INLINE vec longest_in(const ph_cell *cell, size_t count, size_t frame)
{
    const vec root = 1 + load_cue((const int16_t *)cell->kept + CUE_LONGEST * count + frame);
    return root * root * vec_load(cell->largest + frame);
}

PH_INLINE void make_reassigned_input_as(const ph_cue_row *row, const ph_input_run *run,
                                        ph_number_type type)
{
    const size_t count = ph_kept_frames(run->count);
    const int16_t *cues = row->own.kept;
    for (size_t frame = 0; frame < run->count; frame += PH_WIDTH) {
        vec features[PH_REASSIGNED_INPUTS] = {loudness_at(run, frame)};
        PH_UNROLL for (size_t i = 0; i < PH_KEPT_CUES; i++) features[1 + i] =
            load_cue(cues + i * count + frame);
        features[1 + PH_KEPT_CUES] = offset_between(vec_load(row->below.largest + frame),
                                                    vec_load(row->above.largest + frame),
                                                    row->width_squared * LARGEST_OFFSET);
        features[2 + PH_KEPT_CUES] = offset_between(longest_in(&row->below, count, frame),
                                                    longest_in(&row->above, count, frame),
                                                    row->width_squared * LONGEST_OFFSET);
        put_features(features, PH_REASSIGNED_INPUTS, run, frame, type);
    }
}

static void make_reassigned_input(const ph_cue_row *row, const ph_input_run *run)
{
    PH_FOR_TYPE(run->type, make_reassigned_input_as, row, run);
}

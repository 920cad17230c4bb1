// The C API from C++11: handles that free themselves, and errors as exceptions. It follows the
// frequency of a generated glide.
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <phast/phast.h>

namespace
{

template <class T> using Handle = std::unique_ptr<T, void (*)(T *)>;

class Context
{
  public:
    Context() : ctx(nullptr, phast_ctx_free)
    {
        phast_ctx *made = nullptr;
        if (phast_ctx_create(&made) != PHAST_OK)
            throw std::bad_alloc();
        ctx.reset(made);
    }

    // Calls any function that takes a context first.
    template <class Function, class... Arguments> void call(Function function, Arguments... rest)
    {
        if (function(ctx.get(), rest...) != PHAST_OK)
            throw std::runtime_error(phast_ctx_message(ctx.get()));
    }

    // Calls any function that also gives a handle last, and owns that.
    template <class T, class Function, class... Arguments>
    Handle<T> make(void (*release)(T *), Function function, Arguments... rest)
    {
        T *made = nullptr;
        call(function, rest..., &made);
        return Handle<T>(made, release);
    }

  private:
    Handle<phast_ctx> ctx;
};

void follow_a_glide()
{
    const double rate = 8000;
    std::vector<float> samples(8000);
    for (size_t n = 0; n < samples.size(); n++) {
        const double t = static_cast<double>(n) / rate;
        samples[n] = static_cast<float>(std::sin(2 * M_PI * (400 + 100 * t) * t)); // 400 to 600 Hz
    }

    Context context;
    const auto opts = context.make(phast_opts_free, phast_opts_create);
    context.call(phast_opts_set, opts.get(), "fmin", "300");
    context.call(phast_opts_set, opts.get(), "fmax", "800");
    context.call(phast_opts_set, opts.get(), "min_duration", "0.5");
    const auto tracks = context.make(phast_tracks_free, phast_tracks_find, samples.data(),
                                     samples.size(), 1, rate, opts.get());

    for (const double time : {0.25, 0.5, 0.75}) {
        double frequency = 0;
        context.call(phast_tracks_evaluate, tracks.get(), 0, PHAST_CURVE_FREQUENCY, 1, &time,
                     &frequency);
        std::printf("%.2f s  %.1f Hz\n", time, frequency);
    }
}

} // namespace

int main()
{
    try {
        follow_a_glide();
    } catch (const std::exception &error) {
        (void)std::fprintf(stderr, "%s\n", error.what());
        return 1;
    }
    return 0;
}

#include "verbs/verbs.h"

#include "output/sound.h"

#define IMAGE "png npy npz csv svg pdf"
#define TABLE "csv txt json npy npz " PICTURE_FORMATS

const Verb VERBS[] = {
    {"tfr", "tfr", IMAGE, NULL, "The ideal time-frequency picture: each component is a thin line.",
     "phast tfr song.wav -o song.png", run_tfr},
    {"clawt", "clawt", "png npy npz svg pdf", NULL,
     "The 15 chirped wavelet transforms that the picture is made from.",
     "phast clawt song.wav --clean -o constellation.png", run_clawt},
    {"tracks", "tracks", TABLE, "csv",
     "The components as splines: frequency, amplitude and phase in time.",
     "phast tracks song.wav -o tracks.png -o tracks.json", run_tracks},
    {"resynth", "tracks", SOUND_FORMATS " npy csv txt", NULL,
     "The sound of all tracks or of some, or what is left without them.",
     "phast resynth duet.wav --harmonic --keep 2 -o voice.wav", run_resynth},
    {"denoise", "tracks", SOUND_FORMATS " npy csv txt", NULL,
     "The sound without its steady noise, or that noise alone.",
     "phast denoise noisy.wav -o clean.wav", run_denoise},
    {"pitch", "pitch", TABLE " PitchTier", "csv",
     "One melody's fundamental, with voicing and confidence.",
     "phast pitch voice.wav --fmin 80 -o pitch.csv", run_pitch},
    {"notes", "notes midi", TABLE " mid midi", "csv",
     "The notes of a voice, an instrument or a few, as a table, MIDI or a piano roll.",
     "phast notes piano.wav -o piano.mid -o roll.png", run_notes},
    {"onsets", "onsets", TABLE, "csv",
     "The onset function: how much new sound begins at each time.",
     "phast onsets song.wav -o onsets.csv", run_onsets},
    {"tempogram", "tempogram", IMAGE, NULL,
     "Every periodicity in BPM; with --harmonic, only the beat and the bar.",
     "phast tempogram song.wav --harmonic -o tempo.png", run_tempogram},
    {"metrogram", "metrogram", IMAGE, NULL, "The ratios between those tempi, which show the metre.",
     "phast metrogram song.wav -o metre.png", run_metrogram},
    {"rhythm", "rhythm", TABLE, "txt", "Beat tempo, bar tempo and beats per bar through time.",
     "phast rhythm song.wav", run_rhythm},
    {"beats", "beats", TABLE, "csv", "The time of each beat, and its place in the bar.",
     "phast beats song.wav -o beats.txt", run_beats},
    {"features", "tfr features", "npy npz", NULL,
     "For trainers: the network's inputs, and then the largest member's amplitude.",
     "phast features song.wav --features 2 -o inputs.npz", run_features},
    {"demo", "tfr", IMAGE " " SOUND_FORMATS, NULL,
     "The picture, or the sound, of a generated signal. It takes no input.",
     "phast demo -o demo.png -o demo.wav", run_demo},
};

const int VERB_COUNT = COUNT_OF(VERBS);

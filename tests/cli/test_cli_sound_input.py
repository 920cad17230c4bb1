"""Sound files, as recorders and pipes leave them."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import soundfile

RATE = 8000
TIME = np.arange(RATE // 2) / RATE
TONE = 0.5 * np.sin(2 * np.pi * 440 * TIME)
NOISE = np.random.default_rng(1).uniform(-0.5, 0.5, 6 * RATE)
NARROW = "--fmin 400 --fmax 480 --hop 0.1"


def wav(samples, declared=None, before=b"", after=b""):
    data = np.round(samples * 32768).astype("<i2").tobytes()
    form = b"fmt " + struct.pack("<IHHIIHH", 16, 1, 1, RATE, 2 * RATE, 2, 16)
    size = struct.pack("<I", len(data) if declared is None else declared)
    body = b"WAVE" + form + before + b"data" + size + data + after
    return b"RIFF" + (struct.pack("<I", len(body)) if declared is None else size) + body


@pytest.mark.parametrize(
    ("container", "subtype"),
    [("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW")]
    + [("WAVEX", "PCM_24"), ("RF64", "PCM_16"), ("AIFF", "PCM_16"), ("FLAC", "PCM_24")]
    + [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III"), ("NIST", "PCM_16")],
)
def test_each_format_is_read_under_any_name_and_from_a_pipe(phast, container, subtype):
    soundfile.write("sound.txt", TONE, RATE, subtype, format=container)
    expected, _ = soundfile.read("sound.txt")
    time, samples = phast.decode("sound.txt")
    assert time[1] == 1 / RATE
    np.testing.assert_allclose(samples, expected, atol=1e-4)
    _, piped = phast.decode("-", input=Path("sound.txt").read_bytes())
    np.testing.assert_array_equal(piped, samples)


@pytest.mark.parametrize("declared", [0, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_length_that_the_writer_did_not_know_is_ignored(phast, declared):
    _, samples = phast.decode("-", input=wav(TONE, declared))
    np.testing.assert_allclose(samples, TONE, atol=2e-5)


def test_a_header_that_was_not_brought_up_to_date_loses_nothing(phast):
    _, samples = phast.decode("-", input=wav(TONE, 1000), warning="goes on after")
    assert len(samples) == len(TONE)


def test_other_chunks_are_not_sound(phast):
    chunk = b"junk" + struct.pack("<I", 5) + b"hello\0"
    _, samples = phast.decode("-", input=wav(TONE, before=chunk, after=chunk))
    np.testing.assert_allclose(samples, TONE, atol=2e-5)


@pytest.mark.parametrize("name", ["a.wav", "a.rf64", "a.aiff", "a.flac", "a.ogg", "a.mp3"])
def test_a_truncated_file_gives_what_is_there(phast, name):
    soundfile.write(name, NOISE, RATE)
    whole, _ = soundfile.read(name)
    data = Path(name).read_bytes()
    Path(name).write_bytes(data[: len(data) * 2 // 3])
    _, samples = phast.decode(name, warning="truncated")
    assert 0.3 * len(NOISE) < len(samples) < 0.7 * len(NOISE)
    np.testing.assert_allclose(samples, whole[: len(samples)], atol=1e-4)


def encoded(samples, container, rate=RATE, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=container, **options)
    return file.getvalue()


def decoded(data):
    return soundfile.read(io.BytesIO(data))[0]


ID3V2 = b"ID3\3\0\0\0\0\1\0" + bytes(128)


@pytest.mark.parametrize(
    ("container", "subtype", "before", "after"),
    [
        ("MP3", None, b"", b""),
        ("MP3", None, ID3V2, b"TAG" + bytes(125)),
        ("MP3", None, b"", b"APETAGEX" + np.random.default_rng(0).bytes(200000)),
        ("OGG", "VORBIS", b"", b""),
        ("OGG", "OPUS", b"", b""),
        ("FLAC", None, b"", b""),
        ("FLAC", None, ID3V2, b""),
        ("WAV", None, b"", b""),
    ],
    ids=["mp3", "tagged mp3", "mp3 with art", "vorbis", "opus", "flac", "tagged flac", "wav"],
)
def test_joined_files_are_read_one_after_another(phast, container, subtype, before, after):
    parts = [encoded(part, container, subtype=subtype) for part in (TONE, NOISE[:9001], TONE[:99])]
    _, samples = phast.decode("-", input=b"".join(before + part + after for part in parts))
    np.testing.assert_allclose(samples, np.concatenate([*map(decoded, parts)]), atol=1e-4)


@pytest.mark.parametrize("container", ["MP3", "OGG", "FLAC"])
def test_joined_files_of_different_forms_keep_their_pitch_and_length(phast, container):
    fast = 0.5 * np.sin(2 * np.pi * 440 * np.arange(RATE) / (2 * RATE))
    data = encoded(TONE, container) + encoded(np.c_[fast, -fast], container, 2 * RATE)
    time, samples = phast.decode("-", input=data, warning="16000 Hz and 2 channels")
    assert (time[1], samples.shape) == (0.5 / RATE, (2 * RATE, 2))
    expected = np.r_[np.c_[fast, fast], np.c_[fast, -fast]]
    assert np.std(samples - expected) < 0.03


def test_an_mp3_without_a_length_frame_is_read_to_its_end(phast):
    """Its first frames are large, so that a length guessed from them is far too short."""
    sound = np.r_[NOISE[:4000], np.tile(TONE, 8)]
    data = encoded(sound, "MP3", bitrate_mode="VARIABLE", compression_level=0.3)
    second_frame = data.index(data[:2], data.index(b"Xing") + 120)
    for stream in (data[second_frame:], data[second_frame + 7 :]):
        _, samples = phast.decode("-", input=stream)
        assert abs(len(samples) - len(sound)) < 3 * 576
    slower = encoded(sound, "MP3", 11025)
    time, _ = phast.decode("-", input=data[second_frame:] + slower, warning="11025 Hz")
    assert time[-1] == pytest.approx(len(sound) * (1 / RATE + 1 / 11025), abs=0.25)


def flac_frames(data):
    """Splits a FLAC file at the end of its metadata."""
    at, last = 4, False
    while not last:
        last = data[at] & 128
        at += 4 + int.from_bytes(data[at + 1 : at + 4], "big")
    return data[:at], data[at:]


@pytest.mark.parametrize("length", [0, 3 * 4096])
def test_a_flac_whose_channels_change_is_not_cut_in_silence(phast, length):
    head, mono = flac_frames(encoded(NOISE[:4096], "FLAC"))
    _, stereo = flac_frames(encoded(NOISE[: 4 * 4096].reshape(-1, 2), "FLAC"))
    data = head[:22] + struct.pack(">I", length) + head[26:] + mono + stereo
    phast.decode("-", input=data, warning="channels changes at 0.512 s")


def flac_of(bits):
    data = bytearray(encoded(TONE, "FLAC"))
    data[20:22] = struct.pack(">H", struct.unpack(">H", data[20:22])[0] & ~0x1F0 | (bits - 1) << 4)
    return bytes(flac_frames(data)[0])


def matlab(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def test_a_matlab_file_gives_its_rate_or_says_that_it_has_none(phast):
    time, samples = phast.decode("-", input=matlab({"fs": 1000.0, "x": TONE}))
    assert time[1] == 1e-3
    np.testing.assert_allclose(samples, TONE, atol=1e-6)
    assert "--rate" in phast.refuses(phast.decoding("-"), input=matlab({"x": TONE}))
    phast.decode("-", "--rate", 5, input=matlab({"x": TONE}))


@pytest.mark.parametrize("shape", [(40, 1), (40, 2), (3000, 1)])
def test_a_matlab_column_is_not_taken_for_channels(phast, shape: tuple[int, int]) -> None:
    file = matlab({"fs": 1000.0, "x": np.ones(shape)})
    assert "audiowrite" in phast.refuses(phast.decoding("-"), input=file)


def test_channels_are_mixed_or_picked(phast):
    soundfile.write("two.wav", np.c_[TONE, 0 * TONE], RATE, "FLOAT")
    peaks = []
    for channel in range(3):
        phast(f"clawt two.wav -o out.npy {NARROW} --channel {channel}")
        peaks.append(np.load("out.npy")[0, :, 2].max())
    np.testing.assert_allclose(peaks, [0.25, 0.5, 0], atol=0.01)
    assert "1 to 2" in phast.refuses(f"clawt two.wav -o no.npy {NARROW} --channel 3")


def test_channels_that_cancel_are_mixed_another_way(phast):
    soundfile.write("opposed.wav", np.c_[TONE, -TONE], RATE, "FLOAT")
    phast(f"clawt opposed.wav -o mixed.npy {NARROW}")
    phast(f"clawt opposed.wav -o one.npy {NARROW} --channel 1")
    np.testing.assert_array_equal(np.load("mixed.npy"), np.load("one.npy"))
    done = phast.run(f"clawt opposed.wav -o out.npy {NARROW} --mix 1,1")
    assert done.message.count("cancel") == 1
    assert "--channel" in done.message
    phast(f"clawt opposed.wav -o out.npy {NARROW} --mix 1,1 --quiet")


def test_rate_overrides_the_header(phast):
    time, _ = phast.decode("-", "--rate", 80000, input=wav(TONE))
    assert time[1] == 1 / 80000


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (np.inf, "inf"), (1e300, "large")])
def test_a_sample_that_is_no_float_is_refused_by_its_index(phast, value, word):
    samples = NOISE.copy()
    samples[40000] = value
    soundfile.write("bad.wav", samples, RATE, "DOUBLE")
    message = phast.refuses(f"clawt bad.wav -o out.npy {NARROW}")
    assert "sample 40000" in message
    assert word in message


def test_a_huge_offset_costs_no_precision(phast):
    for name, offset in (("plain", 0), ("raised", 1e9)):
        soundfile.write(f"{name}.wav", TONE + offset, RATE, "DOUBLE")
        phast(f"clawt {name}.wav -o {name}.npy {NARROW}")
    np.testing.assert_allclose(np.load("raised.npy"), np.load("plain.npy"), atol=1e-4)
    _, samples = phast.decode("raised.wav")
    np.testing.assert_allclose(samples - 1e9, TONE, atol=1e-4)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (wav(TONE[:0]), "no samples"),
        (wav(TONE)[:30], "damaged"),
        (b"\0\0\0\x20ftypM4A \0\0\0\0" + bytes(64), "ffmpeg -i 'input' "),
        (b"PK\3\4" + bytes(64), ".xlsx"),
        (b"0".ljust(168) + b"05.03.2409.30.00512".ljust(344) + bytes(range(256)), "an EDF file"),
        (b"\xffBIOSEMI".ljust(512), "pyedflib"),
        (bytes(range(1, 200)), "not a sound file"),
        (np.random.default_rng(0).bytes(300000), "not a sound file"),
        *[(flac_of(bits), f"FLAC of {bits} bits") for bits in (12, 20, 32)],
        (ID3V2 + flac_of(20), "FLAC of 20 bits"),
        (wav(TONE).replace(b"\x10\0\0\0\1\0", b"\x10\0\0\0\x61\1", 1), "codec 0x0161"),
        (matlab({"x": TONE}, do_compression=True), "MATLAB"),
        (matlab({"x": TONE}, format="4"), "MATLAB"),
        (matlab({"t": TIME, "x": TONE}), "several variables"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384) + b"\x89HDF", "7.3 (HDF5)"),
        (b"\x89HDF\r\n\x1a\n" + bytes(64), "h5py"),
        (bytes(1024) + b"\x89HDF\r\n\x1a\n" + bytes(64), "h5py"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(phast, data, cause):
    Path("input").write_bytes(data)
    assert cause in phast.refuses("tfr input -o out.png")


def test_a_missing_file_and_a_folder_are_named(phast):
    assert "nothing.wav: cannot open" in phast.refuses("tfr nothing.wav -o out.png")
    assert "folder" in phast.refuses("tfr . -o out.png")

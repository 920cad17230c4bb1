# macOS, for the processors that are named. See `run`.
# The dependencies are stubs with the headers and symbols of this system's.

# meson has known zig's linker only since 1.6.
install_zig() {
    python3 -m venv tools && tools/bin/pip install -q ziglang==0.13.0 'meson>=1.6'
}

# Writes a stub of the library $1, which defines the symbols on standard input.
stub() {
    cat >"$kit/stubs/lib$1.tbd" <<EOF
--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: '/usr/local/lib/lib$1.dylib'
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ $(sed '/^_Z/d; s/@.*//; s/^/_/' | paste -sd,) ]
...
EOF
}

# One for each library that the native build links, apart from the C library's own.
make_stubs() {
    local library name
    mkdir -p "$kit/stubs"
    for name in $(grep -oE '(/lib[^/ ]+\.so| -l[^ ]+)\b' "${build%/*}/build.ninja" |
        sed -E 's,^(/lib| -l),,; s,\.so$,,' | sort -u | grep -vxE 'phast|m|dl|rt|pthread'); do
        library=$(cc -print-file-name="lib$name.so")
        [[ ! -f $library ]] || nm -Dj --defined-only "$library" | stub "$name"
    done
    printf '%s\n' iconv iconv_open iconv_close | stub iconv
    nm -gj --defined-only "$(cc -print-file-name=libcheck_pic.a)" | stub check_pic
}

once install_zig
make_stubs
zig=$(echo "$kit"/tools/lib/python*/site-packages/ziglang/zig)
export PATH=$kit/tools/bin:$PATH ZIG_GLOBAL_CACHE_DIR=$kit/cache ZIG_LOCAL_CACHE_DIR=$kit/cache

# This folder holds glibc's headers too, so it must come after Apple's.
multiarch=/usr/include/$(cc -dumpmachine)
cat >"$kit/pkg-config" <<EOF
#!/bin/bash
set -o pipefail
pkg-config "\$@" | sed -E 's,-L[^ ]*|-lrt\b|-I$multiarch( |\$),,g'
EOF
chmod +x "$kit/pkg-config"

for processor in ${@:-aarch64}; do
    describe darwin "$processor" <<EOF
[binaries]
c = ['$zig', 'cc', '-target', '$processor-macos']
ar = ['$zig', 'ar']
strip = 'true'
pkg-config = '$kit/pkg-config'
[built-in options]
c_args = ['-idirafter', '/usr/include', '-idirafter', '$multiarch',
    '-fno-sanitize=undefined', '-g0']
c_link_args = ['-L$kit/stubs']
EOF
    build=$build/$processor configure -Dbuildtype=plain -Dtests=enabled
    ninja -C "$build/$processor" -k 0 all meson-test-prereq
done

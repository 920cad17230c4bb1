# macOS. See `run`. The dependencies are stubs with the headers and symbols of this system's.

# meson has known zig's linker only since 1.6.
install_zig() {
    python3 -m venv tools && tools/bin/pip install -q ziglang==0.13.0 'meson>=1.6'
}

# Writes a stub for each library that the native build links, apart from the C library's own.
make_stubs() {
    local library name
    mkdir -p "$kit/stubs"
    for name in $(grep -oE '(/lib[^/ ]+\.so| -l[^ ]+)\b' "$build/../build.ninja" |
        sed -E 's,^(/lib| -l),,; s,\.so$,,' | sort -u | grep -vxE 'phast|m|dl|rt|pthread'); do
        library=$(cc -print-file-name="lib$name.so")
        [[ -f $library ]] || continue
        cat >"$kit/stubs/lib$name.tbd" <<EOF
--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: '/usr/local/lib/lib$name.dylib'
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ $(nm -Dj --defined-only "$library" | sed '/^_Z/d; s/@.*//; s/^/_/' | paste -sd,) ]
...
EOF
    done
}

once install_zig
make_stubs
zig=$(echo "$kit"/tools/lib/python*/site-packages/ziglang/zig)
export PATH=$kit/tools/bin:$PATH ZIG_GLOBAL_CACHE_DIR=$kit/cache ZIG_LOCAL_CACHE_DIR=$kit/cache

for processor in ${1:-aarch64 x86_64}; do
    describe darwin "$processor" <<EOF
[binaries]
c = ['$zig', 'cc', '-target', '$processor-macos']
ar = ['$zig', 'ar']
pkg-config = 'pkg-config'
[built-in options]
c_args = ['-idirafter', '/usr/include', '-fno-sanitize=undefined', '-g0']
c_link_args = ['-L$kit/stubs']
EOF
    build=$build/$processor configure -Dbuildtype=plain -Dwerror=true -Dtests=enabled -Dexamples=disabled
    ninja -C "$build/$processor" all meson-test-prereq
done

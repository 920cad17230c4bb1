# Linux on aarch64. See `run`.

unpack_packages() {
    private_apt arm64 update
    private_apt arm64 install -y --download-only --no-install-recommends \
        libdnnl-dev libfftw3-dev libjansson-dev libcsv-dev check
    for package in apt/archives/*.deb; do dpkg -x "$package" .; done
}

examples/prerequisites gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
once unpack_packages

libraries=$prefix/lib/aarch64-linux-gnu
describe linux aarch64 <<EOF
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-cpu', 'cortex-a72', '-L', '/usr/aarch64-linux-gnu',
    '-E', 'GCONV_PATH=$libraries/gconv',
    '-E', 'LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib:$libraries']
[properties]
sys_root = '$kit'
pkg_config_libdir = '$libraries/pkgconfig'
[built-in options]
c_args = ['-isystem', '$prefix/include']
c_link_args = ['-L$libraries', '-Wl,-rpath-link,$libraries']
EOF
# Emulated arithmetic is slow, so the other tests are left to be asked for.
(($#)) || set -- unit_{os,json,network,melody} api_{collection,options,tracks_files} \
    robust_{kept_files,saving,bad_models}
CK_TIMEOUT_MULTIPLIER=30 build_and_test "$@"

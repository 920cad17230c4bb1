# Windows on x86-64. See `run`.
triplet=x86_64-w64-mingw32
onednn_version=2023.2.0 # which is oneDNN 3.2

# Debian's MinGW links the old msvcrt.dll, in which a thread cannot have a locale of its own.
make_compiler() {
    $triplet-gcc-posix -dumpspecs |
        sed 's/-lmsvcrt/-lucrt/; /^\*cpp:/ { n; s/^/-D_UCRT /; }' >ucrt.specs
    printf '#!/bin/sh\nexec %s -specs="%s" -static-libgcc "$@"\n' $triplet-gcc-posix "$kit/ucrt.specs" >cc
    chmod +x cc
}

# Intel's own build.
fetch_onednn() {
    pip download -q --no-deps --only-binary :all: --platform win_amd64 -d wheels \
        onednn-{,devel-}cpu-vcomp==$onednn_version
    for wheel in wheels/*.whl; do python3 -m zipfile -e "$wheel" onednn; done
    mkdir -p "$prefix"
    cp -r onednn/*.data/data/Library/. "$prefix"
}

fetch_sources() {
    private_apt amd64 update
    private_apt amd64 source --download-only fftw3 jansson check libcsv
    for tarball in *.orig.tar.?z; do
        mkdir -p "${tarball%%_*}" && tar -xf "$tarball" -C "${tarball%%_*}" --strip-components 1
    done
}

# Builds and installs the source in the folder $1, with the options after it.
with_cmake() {
    cmake -G Ninja -S "$1" -B "$1/build" -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER="$kit/cc" \
        -DCMAKE_RC_COMPILER=$triplet-windres -DCMAKE_INSTALL_PREFIX="$prefix" \
        -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_BUILD_TYPE=Release -DCMAKE_C_FLAGS_RELEASE=-O1 "${@:2}"
    cmake --build "$1/build" --target install
}

# Without its vector code, which would take several times as long to compile.
build_fftw() {
    sed -i 's/^project *(fftw)/project (fftw C)/' fftw3/CMakeLists.txt
    with_cmake fftw3 -DENABLE_FLOAT=ON -DENABLE_THREADS=ON -DBUILD_SHARED_LIBS=OFF \
        -DBUILD_TESTS=OFF -DDISABLE_FORTRAN=ON -DCMAKE_C_FLAGS=-DWITH_OUR_MALLOC
}

build_jansson() {
    with_cmake jansson -DJANSSON_BUILD_DOCS=OFF -DJANSSON_EXAMPLES=OFF -DJANSSON_WITHOUT_TESTS=ON
}

build_check() {
    with_cmake check -DBUILD_TESTING=OFF
}

build_libcsv() {
    ./cc -O1 -c libcsv/libcsv.c && $triplet-ar rcs "$prefix/lib/libcsv.a" libcsv.o
    cp libcsv/csv.h "$prefix/include"
}

# Debian 12 has win-iconv for MinGW only as a part of libgpg-error.
borrow_iconv() {
    printf '#define GPGRT_ENABLE_W32_ICONV_MACROS\n#include <gpg-error.h>\n' >"$prefix/include/iconv.h"
    cp /usr/$triplet/lib/libgpg-error.a "$prefix/lib/libiconv.a"
}

examples/prerequisites gcc-mingw-w64-x86-64-posix libgpg-error-mingw-w64-dev wine wine64 cmake \
    dpkg-dev
for step in make_compiler fetch_onednn fetch_sources build_fftw build_jansson build_check \
    build_libcsv borrow_iconv; do
    once $step
done

describe windows x86_64 <<EOF
[binaries]
c = '$kit/cc'
ar = '$triplet-ar'
strip = '$triplet-strip'
pkgconfig = 'pkg-config'
exe_wrapper = 'wine'
[properties]
pkg_config_libdir = '$prefix/lib/pkgconfig'
[built-in options]
c_args = ['-isystem', '$prefix/include']
c_link_args = ['-L$prefix/lib', '-lws2_32'] # for libgpg-error
EOF
export WINEPREFIX=$kit/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
export WINEPATH="$prefix/bin;/usr/$triplet/lib;/usr/$triplet/bin"
build_and_test "$@"

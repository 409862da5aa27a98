# The libraries: the oldest version that serves, its Debian package, and the release that is built
# where the system has none. HEADERS is a folder to copy, and where under include/ it goes.
set(MB_LIBRARIES fmt nlohmann_json benchmark CLI11 tomlplusplus hwy TBB ZLIB PNG JPEG GMP MPFR)
set(MB_TEST_LIBRARIES GTest rapidcheck)

macro(mb_describe name)
  cmake_parse_arguments(MB_${name} "" "AT_LEAST;URL;SHA256" "DEBIAN;HEADERS;CMAKE;CONFIGURE" ${ARGN})
endmacro()

set(github https://github.com)
mb_describe(fmt AT_LEAST 9 DEBIAN libfmt-dev
  URL ${github}/fmtlib/fmt/archive/refs/tags/10.1.1.tar.gz
  SHA256 78b8c0a72b1c35e4443a7e308df52498252d1cefc2b08c9a97bc9ee6cfe61f8b
  CMAKE -DFMT_TEST=OFF -DFMT_DOC=OFF)
mb_describe(nlohmann_json AT_LEAST 3.11 DEBIAN nlohmann-json3-dev
  URL ${github}/nlohmann/json/archive/refs/tags/v3.11.3.tar.gz
  SHA256 0d8ef5af7f9794e3263480193c491549b2ba6cc74bb018906202ada498a79406
  CMAKE -DJSON_BuildTests=OFF)
mb_describe(benchmark AT_LEAST 1.7 DEBIAN libbenchmark-dev
  URL ${github}/google/benchmark/archive/refs/tags/v1.9.1.tar.gz
  SHA256 32131c08ee31eeff2c8968d7e874f3cb648034377dfc32a4c377fa8796d84981
  CMAKE -DBENCHMARK_ENABLE_TESTING=OFF -DBENCHMARK_ENABLE_WERROR=OFF -DBENCHMARK_INSTALL_DOCS=OFF)
mb_describe(CLI11 AT_LEAST 2.1 DEBIAN libcli11-dev
  URL ${github}/CLIUtils/CLI11/archive/refs/tags/v2.4.1.tar.gz
  SHA256 73b7ec52261ce8fe980a29df6b4ceb66243bb0b779451dbd3d014cfec9fdbb58
  CMAKE -DCLI11_BUILD_TESTS=OFF -DCLI11_BUILD_EXAMPLES=OFF -DCLI11_BUILD_DOCS=OFF)
mb_describe(tomlplusplus AT_LEAST 3.3 DEBIAN libtomlplusplus-dev
  URL ${github}/marzer/tomlplusplus/archive/refs/tags/v3.4.0.tar.gz
  SHA256 8517f65938a4faae9ccf8ebb36631a38c1cadfb5efa85d9a72e15b9e97d25155
  HEADERS include/toml++ .)
mb_describe(hwy AT_LEAST 1.0.3 DEBIAN libhwy-dev
  URL ${github}/google/highway/archive/refs/tags/1.2.0.tar.gz
  SHA256 7e0be78b8318e8bdbf6fa545d2ecb4c90f947df03f7aadc42c1967f019e63343
  CMAKE -DHWY_ENABLE_TESTS=OFF -DHWY_ENABLE_EXAMPLES=OFF -DHWY_ENABLE_CONTRIB=OFF
  HEADERS hwy/contrib/math hwy/contrib)
mb_describe(TBB AT_LEAST 2021.5 DEBIAN libtbb-dev
  URL ${github}/uxlfoundation/oneTBB/archive/refs/tags/v2022.1.0.tar.gz
  SHA256 ed067603ece0dc832d2881ba5c516625ac2522c665d95f767ef6304e34f961b5
  CMAKE -DTBB_TEST=OFF -DTBB_STRICT=OFF -DTBBMALLOC_BUILD=OFF -DTBB_ENABLE_IPO=OFF
        -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON)
mb_describe(ZLIB AT_LEAST 1.2.11 DEBIAN zlib1g-dev
  URL ${github}/madler/zlib/releases/download/v1.3.1/zlib-1.3.1.tar.gz
  SHA256 9a93b2b7dfdac77ceba5a558a580e74667dd6fede4585b91eefb60f03b72df23
  CONFIGURE --static)
mb_describe(PNG AT_LEAST 1.6 DEBIAN libpng-dev
  URL ${github}/pnggroup/libpng/archive/refs/tags/v1.6.48.tar.gz
  SHA256 b17e99026055727e8cba99160c3a9a7f9af788e9f786daeadded5a42243f1dd0
  CMAKE -DPNG_SHARED=OFF -DPNG_TESTS=OFF -DPNG_TOOLS=OFF)
mb_describe(JPEG DEBIAN libjpeg-dev
  URL ${github}/libjpeg-turbo/libjpeg-turbo/archive/refs/tags/2.1.5.tar.gz
  SHA256 254f3642b04e309fee775123133c6464181addc150499561020312ec61c1bf7c
  CMAKE -DENABLE_SHARED=OFF -DWITH_TURBOJPEG=OFF)
# A fat build runs on every node of a cluster. GMP's assembly code needs m4.
find_program(MB_M4 m4)
set(gmp_code --disable-assembly M4=none)
if(MB_M4)
  set(gmp_code --enable-fat)
endif()
set(autotools --disable-shared --with-pic --disable-maintainer-mode --disable-dependency-tracking)
mb_describe(GMP AT_LEAST 6 DEBIAN libgmp-dev
  URL https://ftp.gnu.org/gnu/gmp/gmp-6.3.0.tar.xz
  SHA256 a3c2b80201b89e68616f4ad30bc66aee4927c3ce50e33929ca819d5c43538898
  CONFIGURE ${autotools} ${gmp_code})
mb_describe(MPFR AT_LEAST 4 DEBIAN libmpfr-dev
  URL https://ftp.gnu.org/gnu/mpfr/mpfr-4.2.2.tar.xz
  SHA256 b67ba0383ef7e8a8563734e2e889ef5ec3c3b898a01d00fa0a6869ad81c6ce01
  CONFIGURE ${autotools} --enable-thread-safe)
mb_describe(GTest AT_LEAST 1.11 DEBIAN libgtest-dev libgmock-dev
  URL ${github}/google/googletest/archive/refs/tags/v1.16.0.tar.gz
  SHA256 78c676fc63881529bf97bf9d45948d905a66833fbfa5318ea2cd7478cb98f399
  CMAKE -DBUILD_GMOCK=ON)
# It has no releases, so a commit pins it.
mb_describe(rapidcheck DEBIAN librapidcheck-dev
  URL ${github}/emil-e/rapidcheck/archive/a5724ea5b0b00147109b0605c377f1e54c353ba2.tar.gz
  CMAKE -DCMAKE_BUILD_TYPE=None)

# Sets NAME_FOUND.
macro(mb_find name)
  find_package(${name} ${MB_${name}_AT_LEAST} QUIET)
  if("${name}" STREQUAL "GTest" AND NOT TARGET GTest::gmock)
    set(GTest_FOUND FALSE)
  endif()
endmacro()

// The expected values are worked out from the PTX ISA's text, or by MPFR.
#include <fmt/format.h>
#include <mpfr.h>

#include <random>

#include "tests/helpers/cases.hpp"
#include "tests/helpers/ptx.hpp"

namespace mandelbench::test {

// Its result is in the register 0 that it names last.
static std::uint64_t result_of(const std::string& code) {
  const char kind = code[code.rfind('0', code.find_first_of(",|", code.rfind(';') + 1)) - 1];
  const char* widen = kind == 'r'   ? "cvt.u64.u32 %d0, %r0;"
                      : kind == 'h' ? "cvt.u64.u16 %d0, %h0;"
                      : kind == 'p' ? "selp.u64 %d0, 1, 0, %p0;"
                                    : "";
  return PtxRun(code + ";" + widen).values[0];
}

static void expect_results(std::initializer_list<std::pair<const char*, std::uint64_t>> rows) {
  for (const auto& [code, expected] : rows) {
    const std::uint64_t result = result_of(code);
    EXPECT_EQ(result, expected) << code << fmt::format(" gives {:#x}", result);
  }
}

TEST(Instructions, IntegersWrapSaturateAndCarry) {
  expect_results({
      {"add.s32 %r0, 0x7FFFFFFF, 1", 0x80000000},
      {"add.sat.s32 %r0, 0x7FFFFFFF, 1", 0x7FFFFFFF},
      {"sub.sat.s32 %r0, -2, 0x7FFFFFFF", 0x80000000},
      {"add.u16 %h0, 0xFFFF, 2", 1},
      {"add.cc.u32 %r1, -1, 1; addc.u32 %r0, 5, 0", 6},
      {"add.cc.u32 %r1, -1, 1; addc.cc.u32 %r1, 7, -1; addc.u32 %r0, 0, 0", 1},
      {"add.cc.u64 %d1, -1, 0; addc.u64 %d0, 5, 0", 5},
      {"sub.cc.u32 %r1, 0, 1; subc.cc.u32 %r1, 4, 4; subc.u32 %r0, 9, 0", 8},
      {"sub.cc.u32 %r1, 1, 1; addc.u32 %r0, 5, 0", 6},
      {"add.cc.u32 %r1, 1, 1; subc.u32 %r0, 5, 0", 4},
      {"mad.lo.cc.u32 %r1, 0xFFFF, 0x10001, 1; madc.hi.u32 %r0, 0x10000, 0x30000, 0", 4},
      {"mul.hi.s32 %r0, -2, 3", 0xFFFFFFFF},
      {"mul.hi.u32 %r0, -2, 3", 2},
      {"mul.hi.u64 %d0, -1, -1", 0xFFFFFFFFFFFFFFFE},
      {"mul.hi.s64 %d0, -1, -1", 0},
      {"mul.hi.s16 %h0, -300, 300", 0xFFFE},
      {"mul.wide.s16 %r0, -300, 300", 0xFFFEA070},
      {"mul.wide.s32 %d0, -2, 0x7FFFFFFF", 0xFFFFFFFF00000002},
      {"mad.wide.u32 %d0, -1, 2, 3", 0x200000001},
      {"mul24.lo.s32 %r0, 0x01FFFFFF, 5", 0xFFFFFFFB},
      {"mul24.hi.u32 %r0, 0xFFFFFF, 0x100", 0xFFFF},
      {"div.s32 %r0, -7, 2", 0xFFFFFFFD},
      {"rem.s32 %r0, -7, 2", 0xFFFFFFFF},
      {"div.s32 %r0, 0x80000000, -1", 0x80000000},
      {"div.u32 %r0, 7, 0", 0xFFFFFFFF},
      {"div.u16 %h0, -2, 3", 21844},
      {"rem.u64 %d0, -1, 10", 5},
      {"min.s16 %h0, -1, 1", 0xFFFF},
      {"min.u32 %r0, -1, 1", 1},
      {"max.s64 %d0, -1, 1", 1},
      {"abs.s32 %r0, 0x80000000", 0x80000000},
      {"abs.s16 %h0, -5", 5},
      {"neg.s64 %d0, 1", ~0ULL},
      {"sad.s32 %r0, -3, 4, 10", 17},
      {"dp4a.s32.u32 %r0, 0xFF0102FE, 0x800A0101, 1000", 882},
  });
}

TEST(Instructions, BitsShiftPastTheWidth) {
  expect_results({
      {"shl.b32 %r0, 1, 31", 0x80000000},
      {"shl.b32 %r0, 1, 32", 0},
      {"shl.b64 %d0, 1, 64", 0},
      {"shl.b16 %h0, 1, 16", 0},
      {"shr.u32 %r0, -1, 32", 0},
      {"shr.s32 %r0, -2, 200", 0xFFFFFFFF},
      {"shr.s64 %d0, 0x4000000000000000, 64", 0},
      {"shr.u16 %h0, -1, 15", 1},
      {"shr.s16 %h0, 0x8000, 20", 0xFFFF},
      {"shf.l.wrap.b32 %r0, 0xF0000000, 1, 36", 0x1F},
      {"shf.l.clamp.b32 %r0, 7, 9, 36", 7},
      {"shf.r.wrap.b32 %r0, 0x10, 3, 4", 0x30000001},
      {"shf.r.clamp.b32 %r0, 7, 9, 99", 9},
      {"bfe.u32 %r0, 0xABCD, 4, 8", 0xBC},
      {"bfe.s32 %r0, 0xABCD, 4, 8", 0xFFFFFFBC},
      {"bfe.s32 %r0, -1, 4, 0", 0},
      {"bfe.s32 %r0, 0x80000000, 40, 3", 0xFFFFFFFF},
      {"bfe.u64 %d0, -1, 60, 20", 15},
      {"bfi.b32 %r0, 0xFF, 0x1000, 4, 4", 0x10F0},
      {"bfi.b32 %r0, 0xFF, 1, 28, 8", 0xF0000001},
      {"bfi.b64 %d0, 0xFF, 1, 64, 8", 1},
      {"bmsk.wrap.b32 %r0, 33, 2", 6},
      {"bmsk.clamp.b32 %r0, 28, 99", 0xF0000000},
      {"popc.b64 %r0, -1", 64},
      {"clz.b32 %r0, 0", 32},
      {"clz.b64 %r0, 1", 63},
      {"brev.b32 %r0, 6", 0x60000000},
      {"bfind.u32 %r0, 0", 0xFFFFFFFF},
      {"bfind.s32 %r0, -5", 2},
      {"bfind.shiftamt.u64 %r0, 4", 61},
      {"fns.b32 %r0, 0xAAAAAAAA, 3, 1", 3},
      {"fns.b32 %r0, 0xAAAAAAAA, 2, -1", 1},
      {"fns.b32 %r0, 0xAAAAAAAA, 2, 0", 0xFFFFFFFF},
      {"lop3.b32 %r0, 0xF0, 0xCC, 0xAA, 0x1A", 0x1A},
      {"prmt.b32 %r0, 0x33221180, 0x77665544, 0x8714", 0xFF771144},
      {"cnot.b32 %r0, 8", 0},
      {"xor.pred %p0, 1, 0", 1},
      {"mov.b64 %d0, {1, 2, 3, -1}", 0xFFFF000300020001},
      {"mov.b64 {_, %r1}, 0x500000007; mov.b32 %r0, %r1", 5},
      {"mov.b32 {%h1, %h2}, 0x50007; sub.u16 %h0, %h1, %h2", 2},
  });
}

TEST(Instructions, ConversionsSaturateAndRound) {
  expect_results({
      {"cvt.rzi.s32.f32 %r0, 3e9", 0x7FFFFFFF},
      {"cvt.rzi.s32.f32 %r0, -3e9", 0x80000000},
      {"cvt.rzi.u32.f32 %r0, -1.5", 0},
      {"cvt.rzi.u32.f64 %r0, 4294967294.9", 0xFFFFFFFE},
      {"cvt.rzi.u64.f64 %d0, 1.9e19", ~0ULL},
      {"cvt.rzi.u64.f64 %d0, 1e19", 10'000'000'000'000'000'000ULL},
      {"cvt.rzi.s64.f32 %d0, 0fFF800000", 1ULL << 63},
      {"cvt.rzi.u8.f32 %r0, 300.0", 255},
      {"cvt.rzi.s8.f32 %r0, -300.0", 0xFFFFFF80},
      {"cvt.rzi.s32.f32 %r0, 0f7FC00000", 0},
      {"cvt.rzi.s32.f64 %r0, 0d7FF8000000000000", 0x80000000},
      {"cvt.rni.s32.f32 %r0, 2.5", 2},
      {"cvt.rni.s32.f64 %r0, 3.5", 4},
      {"cvt.rmi.s32.f32 %r0, -0.1", 0xFFFFFFFF},
      {"cvt.rpi.s32.f32 %r0, 0f00000001", 1},
      {"cvt.rpi.ftz.s32.f32 %r0, 0f00000001", 0},
      {"cvt.rzi.f64.f64 %d0, -0.5", 1ULL << 63},
      {"cvt.sat.f32.f32 %r0, 0f7FC00000", 0},
      {"cvt.sat.u8.s32 %r0, -5", 0},
      {"cvt.sat.s16.u32 %h0, -5", 0x7FFF},
      {"cvt.sat.s32.s64 %r0, -5000000000", 0x80000000},
      {"cvt.s64.s8 %d0, 0x180", 0xFFFFFFFFFFFFFF80},
      {"cvt.u64.s32 %d0, -1", ~0ULL},
      {"cvt.u32.u8 %r0, 0x180", 0x80},
      {"cvt.rn.f32.u32 %r0, -1", 0x4F800000},
      {"cvt.rz.f32.u32 %r0, -1", 0x4F7FFFFF},
      {"cvt.rm.f64.u32 %d0, 0", 0},
      {"cvt.rp.f64.u64 %d0, 0x8000000000000001", 0x43E0000000000001},
      {"cvt.rm.f32.s32 %r0, -16777217", 0xCB800001},
      {"cvt.rz.f32.f64 %r0, 1e300", 0x7F7FFFFF},
      {"cvt.rn.f16.f32 %h0, 65519.0", 0x7BFF},
      {"cvt.rn.f16.f32 %h0, 65520.0", 0x7C00},
      {"cvt.rz.f16.f32 %h0, -1e9", 0xFBFF},
      {"cvt.rn.f16.f32 %h0, 0f33C00000", 2},
      {"cvt.rn.f16.f32 %h0, 0.0", 0},
      {"cvt.f32.f16 %r0, 0x8001", 0xB3800000},
  });
}

TEST(Instructions, FloatsTreatNanAndZeroAsACardDoes) {
  expect_results({
      {"sub.f32 %r0, 0f7F800000, 0f7F800000", 0x7FFFFFFF},
      {"sqrt.rn.f32 %r0, -1.0", 0x7FFFFFFF},
      {"add.sat.f32 %r0, 0.75, 0.5", 0x3F800000},
      {"mul.sat.f32 %r0, 0f7F800000, 0.0", 0},
      {"mul.f32 %r0, 0f80800000, 0.5", 0x80400000},
      {"mul.ftz.f32 %r0, 0f80800000, 0.5", 0x80000000},
      {"sub.rm.f64 %d0, 1.0, 1.0", 1ULL << 63},
      {"min.f32 %r0, 0f7FC00000, 2.0", 0x40000000},
      {"max.f64 %d0, 2.0, 0d7FF8000000000000", 0x4000000000000000},
      {"max.NaN.f32 %r0, 2.0, 0f7FC00000", 0x7FFFFFFF},
      {"min.f32 %r0, 0.0, -0.0", 0x80000000},
      {"max.f32 %r0, -0.0, 0.0", 0},
      {"neg.f64 %d0, 0.0", 1ULL << 63},
      {"copysign.f32 %r0, -1.0, 2.0", 0xC0000000},
      {"div.approx.f32 %r0, 0f7F000000, 0f7F000000", 0},
      {"ex2.approx.f32 %r0, 3.0", 0x41000000},
      {"lg2.approx.f32 %r0, 0.0", 0xFF800000},
      {"rsqrt.approx.f64 %d0, 4.0", 0x3FE0000000000000},
      {"fma.rn.f16x2 %r0, 0x40003C00, 0x42004200, 0x3C00BC00", 0x47004000},
      {"testp.subnormal.f32 %p0, 0f00000001", 1},
      {"testp.finite.f64 %p0, 0d7FF0000000000000", 0},
      {"setp.ne.f32 %p0, 0f7FC00000, 1.0", 0},
      {"setp.neu.f32 %p0, 0f7FC00000, 1.0", 1},
      {"setp.ge.f64 %p0, 0d7FF8000000000000, 1.0", 0},
      {"setp.geu.f64 %p0, 0d7FF8000000000000, 1.0", 1},
      {"setp.gtu.f32 %p0, 1.0, 1.0", 0},
      {"setp.leu.f32 %p0, 1.0, 1.0", 1},
      {"setp.ltu.f32 %p0, 2.0, 1.0", 0},
      {"setp.nan.f32 %p0, 1.0, 0f7FC00000", 1},
      {"setp.eq.f32 %p0, 0.0, -0.0", 1},
      {"setp.lo.u32 %p0, 1, -1", 1},
      {"setp.lt.s16 %p0, 0x8000, 1", 1},
      {"setp.lt.and.s32 %p1|%p2, 2, 1, !%p3; mov.pred %p0, %p2", 1},
      {"set.gt.f32.s32 %r0, 2, 1", 0x3F800000},
      {"set.gt.u32.f32 %r0, 2.0, 1.0", 0xFFFFFFFF},
      {"slct.u32.f32 %r0, 5, 6, -0.0", 5},
  });
}

TEST(Instructions, EveryRoundingModeGivesMpfrsResult) {
  std::mt19937_64 random(20261224);
  mpfr_t a, b, c, exact;
  mpfr_inits2(53, a, b, c, exact, nullptr);
  for (int trial = 0; trial < 240; ++trial) {
    const bool wide = trial % 2 == 0;
    const int mode = trial / 2 % 4;
    const mpfr_rnd_t rounding = std::array{MPFR_RNDN, MPFR_RNDZ, MPFR_RNDD, MPFR_RNDU}[mode];
    const auto bits_of = [&](double value) -> std::uint64_t {
      return wide ? std::bit_cast<std::uint64_t>(value)
                  : std::bit_cast<std::uint32_t>(static_cast<float>(value));
    };
    std::vector<std::string> texts;
    for (auto* operand : {a, b, c}) {
      const double value = std::uniform_real_distribution(operand == a ? 0.0 : -4.0, 4.0)(random);
      mpfr_set_d(operand, wide ? value : static_cast<float>(value), MPFR_RNDN);
      texts.push_back(wide ? fmt::format("0d{:016X}", bits_of(value))
                           : fmt::format("0f{:08X}", bits_of(value)));
    }
    mpfr_set_prec(exact, wide ? 53 : 24);
    const auto expect = [&](const char* name, int operands, int /*inexact*/) {
      const std::string code =
          fmt::format("{}.r{}.f{} %{}0, {}", name, "nzmp"[mode], wide ? 64 : 32, wide ? 'd' : 'r',
                      joined({texts.begin(), texts.begin() + operands}, ", "));
      EXPECT_EQ(result_of(code), bits_of(mpfr_get_d(exact, MPFR_RNDN))) << code;
    };
    expect("add", 2, mpfr_add(exact, a, b, rounding));
    expect("mul", 2, mpfr_mul(exact, a, b, rounding));
    expect("div", 2, mpfr_div(exact, a, b, rounding));
    expect("fma", 3, mpfr_fma(exact, a, b, c, rounding));
    expect("sqrt", 1, mpfr_sqrt(exact, a, rounding));
    expect("rcp", 1, mpfr_ui_div(exact, 1, a, rounding));
  }
  mpfr_clears(a, b, c, exact, nullptr);
}

TEST(Instructions, LoadsExtendAndAtomicsReturnWhatWasThere) {
  const auto after = [](const std::string& atomic) {
    return "st.global.u64 [%own], 5; " + atomic + "; ld.global.u32 %r0, [%own]";
  };
  EXPECT_EQ(result_of("st.global.u16 [%own+2], 0x1280; ld.global.s8 %d0, [%own+2]"), ~0x7FULL);
  EXPECT_EQ(
      result_of("st.v2.u32 [%own], {3, 4}; ld.v2.u32 {%r1, %r2}, [%own]; mov.b64 %d0, {%r2, %r1}"),
      0x300000004);
  EXPECT_EQ(result_of("st.global.u64 [%own], 5; atom.global.exch.b64 %d0, [%own], 9"), 5);
  EXPECT_EQ(result_of(after("atom.inc.u32 %r1, [%own], 5")), 0);
  EXPECT_EQ(result_of(after("atom.dec.u32 %r1, [%own], 3")), 3);
  EXPECT_EQ(result_of(after("atom.cas.b32 %r1, [%own], 4, 9")), 5);
  EXPECT_EQ(result_of(after("atom.cas.b32 %r1, [%own], 5, 9")), 9);
  EXPECT_EQ(result_of(after("red.min.s32 [%own], -1")), 0xFFFFFFFF);
  EXPECT_EQ(result_of(after("red.min.u32 [%own], -1")), 5);
  EXPECT_EQ(result_of(after("red.add.f32 [%own], 0.0")), 0);  // it flushes subnormals
}

TEST(Instructions, WhatIsLackingIsRefusedByNameOnceAThreadComesToIt) {
  for (const std::string opcode :
       {"tex.2d.v4.f32.f32", "add.bf16", "add.relu.s32", "prmt.b32.f4e"}) {
    const std::string code = ".loc 1 7 0\n @%p1 " + opcode + " %r0, %r1, %r2, %r3;";
    EXPECT_EQ(PtxRun(code).faults(), "");
    EXPECT_EQ(refusal_of([&] { PtxRun("mov.pred %p1, 1;" + code); }),
              "k.cu:7: the virtual GPU lacks the instruction '" + opcode + "'");
  }
  EXPECT_THAT(refusal_of([] { PtxRun("mov.u32 %r0, %pm0;"); }), ::testing::HasSubstr("'%pm0'"));
  EXPECT_THAT(refusal_of([] {
                PtxRun("call.uni cudaLaunchDevice;", {}, ".extern .func cudaLaunchDevice();");
              }),
              ::testing::HasSubstr("the function 'cudaLaunchDevice'"));
}

}  // namespace mandelbench::test

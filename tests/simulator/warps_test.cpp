#include <tbb/global_control.h>

#include <numeric>
#include <random>

#include "support/text_file.hpp"
#include "tests/fuzz/parse_anything.hpp"
#include "tests/helpers/cases.hpp"
#include "tests/helpers/ptx.hpp"

namespace mandelbench::test {

using ::testing::ContainsRegex;
using ::testing::Each;

static constexpr sim::Launch kOneWarp{{1}, {32}}, kTwoWarps{{1}, {64}};

static sim::Count count_of(const PtxRun& run, std::string_view opcode) {
  const auto found = std::ranges::find(run.kernel.instructions, opcode,
                                       [](const auto& own) { return own.statement.opcode; });
  return run.outcome.counts.at(found - run.kernel.instructions.begin());
}

TEST(Warps, MeetAgainAfterALoopWhereverItsBlocksLieInTheText) {
  // Lane t goes round t + 1 times. Odd turns take a way that comes last in the text.
  const PtxRun run(R"(
    bra LOOP;
    AFTER: activemask.b32 %r3; cvt.u64.u32 %d0, %r3; bra END;
    LOOP: and.b32 %r2, %r1, %t; setp.ne.u32 %p1, %r2, 0; @%p1 bra ODD;
    BACK: xor.b32 %r4, %r4, 1; add.u32 %r1, %r1, 1; setp.le.u32 %p2, %r1, %t; @%p2 bra LOOP;
    bra AFTER;
    ODD: not.b32 %r4, %r4; bra BACK;
    END:)",
                   kOneWarp);
  EXPECT_THAT(run.values, Each(0xFFFFFFFF));
  EXPECT_EQ(count_of(run, "xor.b32").warps, 32);
  EXPECT_EQ(count_of(run, "xor.b32").lanes, 32 * 33 / 2);
  EXPECT_EQ(count_of(run, "st.global.u64").sectors, 8);
}

TEST(Warps, ShuffleVoteAndMatchWithinTheirMasks) {
  const auto lanes = [](const std::string& code) {
    return PtxRun(code + "; cvt.u64.u32 %d0, %r0;", kOneWarp).values;
  };
  const auto expect = [&](const std::string& code,
                          const std::function<std::uint64_t(std::uint32_t)>& of_lane) {
    const std::vector<std::uint64_t> values = lanes(code);
    for (std::uint32_t lane = 0; lane < 32; ++lane)
      EXPECT_EQ(values[lane], of_lane(lane)) << code << ", lane " << lane;
  };
  expect("shfl.sync.up.b32 %r0, %t, 3, 0x1800, -1", [](auto t) { return t % 8 < 3 ? t : t - 3; });
  expect("shfl.sync.down.b32 %r0, %t, 3, 0x181F, -1", [](auto t) { return t % 8 > 4 ? t : t + 3; });
  expect("shfl.sync.bfly.b32 %r0, %t, 5, 31, -1", [](auto t) { return t ^ 5; });
  expect("shfl.sync.idx.b32 %r0, %t, 18, 0x101F, -1", [](auto t) { return t / 16 * 16 + 2; });
  expect("shfl.sync.down.b32 %r1|%p1, %t, 1, 31, -1; selp.u32 %r0, 1, 0, %p1",
         [](auto t) { return t < 31; });
  const std::string halves =
      "setp.lt.u32 %p1, %t, 16; selp.u32 %r1, 0xFFFF, 0xFFFF0000, %p1; setp.lt.u32 %p2, %t, 20;";
  expect(halves + "vote.sync.ballot.b32 %r0, %p2, %r1",
         [](auto t) { return t < 16 ? 0xFFFF : 0xF0000; });
  expect(halves + "vote.sync.all.pred %p3, %p2, %r1; selp.u32 %r0, 1, 0, %p3",
         [](auto t) { return t < 16; });
  expect(halves + "redux.sync.add.u32 %r0, %t, %r1", [](auto t) { return t < 16 ? 120 : 376; });
  expect("shr.u32 %r1, %t, 2; match.any.sync.b32 %r0, %r1, -1",
         [](auto t) { return 15U << t / 4 * 4; });
  // The two sides of a branch may meet in different statements.
  expect(halves +
             "@%p1 shfl.sync.bfly.b32 %r0, %t, 16, 31, -1; @!%p1 shfl.sync.bfly.b32 %r0, 99, 16, "
             "31, -1",
         [](auto t) { return t < 16 ? 99 : t - 16; });
  // A lane that has ended has no vote.
  expect(halves + "@!%p2 exit; vote.sync.ballot.b32 %r0, 1, -1",
         [](auto t) { return t < 20 ? 0xFFFFF : 0; });
}

TEST(Warps, CallThroughPointersAndRecurse) {
  const std::string sum = R"(.func (.param .b32 out) sum(.param .b32 in) {
    .reg .b32 %n, %less; .reg .pred %done;
    ld.param.b32 %n, [in]; setp.eq.u32 %done, %n, 0; @%done bra END;
    { .param .b32 a; .param .b32 r; sub.u32 %less, %n, 1; st.param.b32 [a], %less;
      call (r), sum, (a); ld.param.b32 %less, [r]; }
    add.u32 %n, %n, %less;
    END: st.param.b32 [out], %n; ret; }
    .global .u64 table[1] = {sum};)";
  const PtxRun run(R"(ld.global.u64 %d1, [table];
    { .param .b32 a; .param .b32 r; st.param.b32 [a], %t; kind: .callprototype (.param .b32 _) _ (.param .b32 _);
      call (r), %d1, (a), kind; ld.param.u32 %d0, [r]; })",
                   kOneWarp, sum);
  for (std::uint32_t t = 0; t < 32; ++t) EXPECT_EQ(run.values[t], t * (t + 1) / 2);
}

static const std::string kShared =
    ".shared .align 4 .b8 tile[256]; mad.lo.u32 %r1, %tid.x, 4, tile; xor.b32 %r2, %r1, 128;";

TEST(Warps, ABarrierOrdersSharedMemoryAndCountsVotes) {
  const PtxRun run(
      kShared + R"(st.shared.u32 [%r1], %t; setp.lt.u32 %p1, %t, 40; bar.red.popc.u32 %r3, 0, %p1;
                                ld.shared.u32 %r4, [%r2]; mad.wide.u32 %d0, %r3, 100, %r4;)",
      kTwoWarps);
  EXPECT_EQ(run.faults(), "");
  for (std::uint32_t t = 0; t < 64; ++t) EXPECT_EQ(run.values[t], 4000 + (t ^ 32));
}

TEST(Faults, HaveTheirLineBlockAndThread) {
  const std::string few = "setp.lt.u32 %p1, %t, 5;";
  for (const auto& [code, fault] : std::vector<std::pair<std::string, std::string>>{
           {"st.global.u32 [%own+8], 1;",
            "a store of 4 bytes at offset 1024, past the 1024 bytes of the test .thread 63 of "
            "block 1 in k."},
           {"ld.global.u8 %r0, [%own+-1];",
            "a load of 1 byte at offset -1, before the 1024 bytes .*thread 0 of block 0"},
           {"ld.global.u32 %r0, [%own+2];", "a load of 4 bytes at an address that is no multiple"},
           {"ld.global.v4.u32 {%r0, %r1, %r2, %r3}, [%own];",
            "a load of 16 bytes .* no multiple.*thread 1 "},
           {"ld.u32 %r0, [%d1];", "through a null pointer"},
           {".local .b8 own[8]; st.local.u32 [own+8], 1;",
            "past the 8 bytes of the thread's local memory"},
           {kShared + "st.shared.u32 [%r1+4], 1;", "past the 256 bytes of tile .thread 63"},
           {kShared + "st.shared.u32 [%r1], %t; ld.shared.u32 %r0, [%r2];",
            "a race in shared memory: this writes what thread 0 reads on line 9"},
           {kShared + "st.shared.u32 [tile], %t;", "a race .* writes what thread 0 writes"},
           {few + "@%p1 bar.sync 0;", "thread 5 goes past this barrier and never arrives"},
           {few + "@%p1 bar.sync 0; @!%p1 bar.sync 0;", "never arrives at this barrier"},
           {"bar.sync 1, 96;", "does not end: this barrier waits for threads that never arrive"},
           {few + "@%p1 bar.warp.sync -1;", "the mask 0xffffffff names lane 5, which goes past"},
           {few + "@%p1 bar.warp.sync -1; bar.sync 0;",
            "does not end: the mask 0xffffffff names lanes that wait elsewhere"},
           {few + "@%p1 bar.warp.sync 15;", "leaves out a lane that uses it .thread 4"},
           {"AGAIN: add.u32 %r1, %r1, 1; xor.b32 %r2, %r2, 1; setp.lt.u32 %p1, %r2, 2; @%p1 bra "
            "AGAIN;",
            "comes back to the same state"},
           {"AGAIN: ld.volatile.u32 %r1, [%all]; setp.eq.u32 %p1, %r1, 0; @%p1 bra AGAIN;",
            "waits for what no resident thread will do"},
           {"AGAIN: add.u64 %d1, %d1, 1; setp.ne.u64 %p1, %d1, 0; @%p1 bra AGAIN;",
            "has not ended after 1000000 instructions"},
           {"trap;", "the kernel traps"}}) {
    const PtxRun run(".loc 1 9 0\n" + code,
                     {.grid = {2}, .block = {64}, .max_instructions = 1'000'000});
    EXPECT_THAT(run.faults(), ContainsRegex("^k.cu:9: .*" + fault)) << code;
  }
}

TEST(Faults, WhatACardAllowsIsNone) {
  for (const std::string& code : std::vector<std::string>{
           "setp.gt.u32 %p1, %t, 40; @%p1 ret; bar.sync 0; bar.warp.sync -1;",
           kShared + "st.shared.u32 [tile], 7; bar.sync 0; ld.shared.u32 %r0, [tile];",
           kShared + "st.shared.u32 [%r1], %t; bar.warp.sync -1; xor.b32 %r2, %r1, 4; "
                     "ld.shared.u32 %r0, [%r2];",
           kShared + "add.u32 %r3, %t, tile; st.shared.u8 [%r3], %t; ld.shared.u8 %r0, [%r3];",
           kShared + "atom.shared.add.u32 %r0, [tile], 1;",
           // Only its memory tells one turn from the next.
           R"(.local .b32 n; st.local.u32 [n], 0;
              AGAIN: ld.local.u32 %r1, [n]; add.u32 %r1, %r1, 1; st.local.u32 [n], %r1;
              setp.lt.u32 %p1, %r1, 20000; @%p1 bra AGAIN;)"}) {
    EXPECT_EQ(PtxRun(code, kTwoWarps).faults(), "") << code;
  }
}

TEST(Warps, LanesThatWaitForALockLetItsHolderRun) {
  const PtxRun run(
      R"(AGAIN: atom.cas.b32 %r1, [lock], 0, 1; setp.ne.u32 %p1, %r1, 0; @%p1 bra AGAIN;
                      ld.volatile.u64 %d0, [turns]; add.u64 %d0, %d0, 1; st.volatile.u64 [turns], %d0;
                      atom.exch.b32 %r1, [lock], 0;)",
      {.grid = {2}, .block = {40}, .sms = 2}, ".global .u32 lock; .global .u64 turns;");
  EXPECT_EQ(run.faults(), "");
  EXPECT_EQ(std::accumulate(run.values.begin(), run.values.end(), 0ULL), 80 * 81 / 2);
}

TEST(Warps, ShareOutAQueueEvenlyAndTheSameWayOnAnyNumberOfCores) {
  const auto items_taken = [](int cores) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, cores);
    return PtxRun(R"(NEXT: atom.add.u32 %r1, [queue], 1; setp.ge.u32 %p1, %r1, 51200; @%p1 bra END;
                     add.u64 %d0, %d0, 1; and.b32 %r2, %r1, 255;
                     WORK: sub.u32 %r2, %r2, 1; setp.gt.s32 %p2, %r2, 0; @%p2 bra WORK;
                     bra NEXT; END:)",
                  {.grid = {8}, .block = {64}, .sms = 4, .blocks_per_sm = 2}, ".global .u32 queue;")
        .values;
  };
  const std::vector<std::uint64_t> taken = items_taken(8);
  EXPECT_EQ(std::accumulate(taken.begin(), taken.end(), 0ULL), 51200);
  EXPECT_THAT(taken, Each(::testing::AllOf(::testing::Gt(60), ::testing::Lt(160))));
  EXPECT_EQ(items_taken(1), taken);
}

TEST(Ptx, DamagedTextIsTranslatedOrRefused) {
  const std::string whole = read_bytes(MB_SOURCE_DIR "/tests/fuzz/corpus/accepted-ptx", 1U << 20);
  std::mt19937 random(7);
  int translated = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::string text = whole;
    text.replace(random() % text.size(), random() % 12,
                 whole.substr(random() % whole.size(), random() % 12));
    translated += refusal_of([&] { translate_all_kernels(text); }) == "(accepted)" ? 1 : 0;
  }
  EXPECT_THAT(translated, ::testing::AllOf(::testing::Gt(100), ::testing::Lt(400)));
}

}  // namespace mandelbench::test

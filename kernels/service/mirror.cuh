// The `mirror` shortcut: rows below the real axis are copied from those above it.
// It halves the work of a view that is centered on the axis, and does nothing for any other.

// A block per row. The later rows' sources lie above the first one's.
template <class Word>
__global__ void mirror_rows(Word* first_copy, const Word* first_source, std::uint32_t row_words) {
  const std::uint64_t offset = std::uint64_t{blockIdx.x} * row_words;
  for (std::uint32_t i = threadIdx.x; i < row_words; i += blockDim.x)
    (first_copy + offset)[i] = (first_source - offset)[i];
}

void launch_mirror(Device& device, const Mirror& mirror, Rows band, std::size_t row_bytes,
                   void* pixels) {
  const auto copy = [&]<class Word>(Word* words) {
    const std::size_t row = row_bytes / sizeof(Word);
    const std::uint32_t first = mirror.copies.first;
    Global<mirror_rows<Word>>().launch(device, {{mirror.copies.count}, {256}},
                                       words + (first - band.first) * row,
                                       words + (mirror.source_of(first) - band.first) * row, row);
  };
  row_bytes % 4 == 0 ? copy(static_cast<std::uint32_t*>(pixels))
                     : copy(static_cast<std::uint8_t*>(pixels));
}

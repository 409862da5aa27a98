/* What passes between the harness and a user's compiled call. It is C, and comes before the user's
   files, whose macros may have any name. */
#ifndef MB_CALL_H
#define MB_CALL_H

struct MbCall {
  void* mb_out;
  const double *mb_re, *mb_im;
  const float *mb_re32, *mb_im32;
  int mb_width, mb_height, mb_limit;
  double mb_radius, mb_xmin, mb_xmax, mb_ymin, mb_ymax, mb_cx, mb_cy, mb_span, mb_step;
  unsigned mb_grid[2], mb_block[2];
  const double *mb_host_re, *mb_host_im;

  /* The call fills these in. */
  unsigned mb_element_bytes;
  int mb_error;
  const char* mb_error_text;
};

#ifdef __cplusplus
/* These take the type of the parameter that they are passed to. */
struct MbOut {
  MbCall* mb_call;
  operator void*() const { return mb_call->mb_out; }
  template <class MbElement>
  operator MbElement*() const {
    mb_call->mb_element_bytes = sizeof(MbElement);
    return static_cast<MbElement*>(mb_call->mb_out);
  }
};

struct MbTable {
  const double* mb_doubles;
  const float* mb_floats;
  const double* mb_on_host;
  operator double*() const { return const_cast<double*>(mb_doubles); }
  operator float*() const { return const_cast<float*>(mb_floats); }
  double operator[](long mb_index) const { return mb_on_host[mb_index]; }
  double operator[](int mb_index) const { return mb_on_host[mb_index]; }
};
#endif

#endif

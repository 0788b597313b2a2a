/* verilator lint_off SYMRSVDWORD */
module names (
  input  logic match, self, Self, fn_, fn,      // Rust
  input  logic auto, switch,                    // C++
  input  logic \a.b[0] , a_b_0_, \"*/`\ , \1st , // escaped
  input  logic a__b, data, DATA,
  input  logic set, cycle, SHAPE, Inputs, p0, eval,
  output logic [19:0] \module
);
  assign \module = {match, self, Self, fn_, fn, auto, switch, \a.b[0] , a_b_0_, \"*/`\ , \1st ,
                    a__b, data, DATA, set, cycle, SHAPE, Inputs, p0, eval};
endmodule

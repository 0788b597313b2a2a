// Meets a fatal error, a null handle, in the kind of process that `how` picks.
module processes (input logic clk, input logic [2:0] how, output int value);
  class Box;
    int inside_it;
  endclass
  Box nothing;

  task automatic look(input int before_it);
    if (before_it > 0) #(before_it);
    value = nothing.inside_it;
    #1;
  endtask

  task automatic look_again();
    #1 value = value + 1;
  endtask

  always @(posedge clk) if (how == 1) value = nothing.inside_it;
  /* verilator lint_off INFINITELOOP */
  initial begin
    #22;
    if (how == 2) value = nothing.inside_it;
    if (how == 3) forever look(0);
    if (how == 4) forever look(1);
    if (how == 5) begin
      look_again();
      value = nothing.inside_it;
    end
  end
endmodule

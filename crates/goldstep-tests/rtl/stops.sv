// Ends the simulation in the way that `how` picks. The tests know these line numbers.
module stops (
  input  logic        clk,
  input  logic [3:0]  how,
  output logic [31:0] drawn,
  output logic        ring
);
  always @(posedge clk) begin
    drawn <= drawn ^ $urandom;
    if (how == 1) $finish;
    if (how == 2) $stop;
    if (how == 3) $error("bad value %0d", how);
    if (how == 4) $fatal(1, "giving up");
    assert (how != 5) else $error("how is five");
    if (how == 7) $display("hello from %m at %0t, 100%% %s", $time, "%s{}");
    if (how == 8) begin $finish; $finish; end
    if (how == 9) begin $finish; $error("after the end"); end
  end
  assert property (@(posedge clk) how != 10);
  final if (how == 11) $error("at the very end");
  /* verilator lint_off UNOPTFLAT */
  assign ring = how == 6 ? !ring : 1'b0;
`ifdef DELAYS
  initial forever #3 if (how == 12) $fatal(1, "in a delay");
`endif
endmodule

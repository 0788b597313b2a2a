// Checks that fail on the state before the first reset, and again once `lose` has emptied the ring.
module ring (input clk, rst_n, lose, output logic [2:0] state, output logic [1:0] slot);
  always_ff @(posedge clk) state <= !rst_n ? 3'b001 : lose ? 3'b000 : {state[1:0], state[2]};
`ifdef UNIQUE
  always @* begin
    slot = 2'd0;
    unique case (state)
      3'b001: slot = 2'd1;
      3'b010: slot = 2'd2;
      3'b100: slot = 2'd3;
    endcase
  end
`else
  assign slot = 2'd0;
  always_comb if (rst_n) assert (state != 0) else $error("lost the token");
`endif
endmodule

// An AXI4-Stream FIFO of four transfers. With OVERWRITES it takes a fifth over the oldest.
module axis_fifo #(parameter OVERWRITES = 0) (
  input  clk, rst,
  input  s_axis_tvalid, s_axis_tlast, input [31:0] s_axis_tdata, input [3:0] s_axis_tkeep, s_axis_tid,
  output s_axis_tready,
  output m_axis_tvalid, m_axis_tlast, output [31:0] m_axis_tdata, output [3:0] m_axis_tkeep, m_axis_tid,
  input  m_axis_tready
);
  reg [40:0] slots [4];
  reg [2:0] head, tail;
  wire [2:0] used = head - tail;
  assign s_axis_tready = used < 4 + OVERWRITES;
  assign m_axis_tvalid = used != 0;
  assign {m_axis_tlast, m_axis_tid, m_axis_tkeep, m_axis_tdata} = slots[tail[1:0]];
  always @(posedge clk) begin
    if (s_axis_tvalid && s_axis_tready) begin
      slots[head[1:0]] <= {s_axis_tlast, s_axis_tid, s_axis_tkeep, s_axis_tdata};
      head <= head + 1;
    end
    if (m_axis_tvalid && m_axis_tready) tail <= tail + 1;
    if (rst) {head, tail} <= 0;
  end
endmodule

+define+KEPT=9
pins.sv

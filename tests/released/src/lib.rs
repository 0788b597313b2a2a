goldstep::designs!();

% Conflict-free: one constraint for each pair of events that share a pre-condition.

:- pre(C,E), pre(C,F), E < F, in(E), in(F).

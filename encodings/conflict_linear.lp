% Conflict-free: one at-most-one constraint for each condition.

:- pre(C,_), 2 { in(E) : pre(C,E) }.

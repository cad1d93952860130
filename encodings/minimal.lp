% Subset-minimal configurations by domain heuristics: decide the events first, and against.
% Needs --heuristic=Domain, and --enum-mode=domRec to list each minimal model once.

#heuristic in(E) : event(E). [1,false]

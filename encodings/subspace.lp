% Some levels of each variable of a logical model. With sets/2 they make a trap space, which no
% move leaves; the driver shrinks it to a minimal one. With `single` they make one state, which
% enables none of the `still` moves; the driver rules out each that it can lead to an attractor.
%
% level(V,P)      P is a level of the variable V
% branch(N,M,P)   the conditions as decision diagrams: at level P, node N goes on to M. Node 1 accepts.
% sets(N,P)       a move with the condition N sets the level P
% still(N)        the condition N must not hold
#defined level/2. #defined branch/3. #defined sets/2. #defined still/1. #defined single/0.

1 { marked(P) : level(V,P) } :- level(V,_).
:- single, level(V,_), 2 { marked(P) : level(V,P) }.

% A condition holds in some state of the subspace.
holds(1).
holds(N) :- branch(N,M,P), marked(P), holds(M).

:- sets(N,P), holds(N), not marked(P).
:- still(N), holds(N).

#show marked/1.

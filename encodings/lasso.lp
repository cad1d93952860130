% The run of run.lp ends in a loop, or in a deadlock, that is not bad.
%
% may_rest, may_move   the loop may be empty; it may fire something
% may_starve           a loop that fires something may leave an enabled transition undisturbed
% region(R)            the bad markings lie in the regions
% kept(R,P)            every marking of R has P
% never(R,P)           no marking of R has P
#defined may_rest/0. #defined may_move/0. #defined may_starve/0.
#defined region/1. #defined kept/2. #defined never/2.

% The last marking is also the one after step I.
1 { back(0..N) } 1 :- steps(N).
:- back(I), at(P,I), not last(P).
:- back(I), last(P), not at(P,I).

looping(I+1) :- back(I), step(I+1).
looping(I+1) :- looping(I), step(I+1).
taken(P) :- fire(T,I), looping(I), takes(T,P).
moves :- taken(_).
:- moves, not may_move.
:- not moves, not may_rest.

idle(P) :- last(P), not taken(P).
starves :- transition(T), idle(P) : takes(T,P).
:- starves, not moves.
:- starves, not may_starve.

:- region(R), last(P) : kept(R,P); not last(P) : never(R,P).

% The runs of a net from a marking, in a bounded number of steps. A step fires any transitions of
% which none takes away a token that another needs. lasso.lp or trap.lp says how the run must end.
%
% steps(N)                  the number of steps
% transition(T)             numbered from 1 without gaps
% start(P)                  place P is marked at first
% takes(T,P)                T needs a token on P
% removes(T,P), adds(T,P)   T empties P, or fills it
#defined transition/1. #defined start/1. #defined takes/2. #defined removes/2. #defined adds/2.

step(1..N) :- steps(N).

at(P,0) :- start(P).
{ fire(T,I) } :- transition(T), step(I), at(P,I-1) : takes(T,P).

lost(P,I) :- fire(T,I), removes(T,P).
:- lost(P,I), 2 { fire(T,I) : takes(T,P) }.

at(P,I) :- fire(T,I), adds(T,P).
at(P,I) :- at(P,I-1), step(I), not lost(P,I).
last(P) :- at(P,N), steps(N).

% The driver reads one number for each firing.
width(K) :- K = #count { T : transition(T) }.
fired((I-1)*K+T) :- fire(T,I), width(K).

#show fire/2.

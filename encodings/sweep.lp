% The runs of a net from a marking, in a bounded number of sweeps. A sweep goes through the
% transitions in order and may fire each, so that a whole chain of them takes only one.
% goal.lp says how the run must end. The facts are those of run.lp, and:
%
% after(P,S,T)   T is the next transition after S that changes P; S = 0 if it is the first
% latest(P,S,T)  T takes P, and S is the last before it to change P, or 0
% final(P,S)     S is the last transition to change P, or 0
% unit(U,P)      at most one of the places P of U is ever marked
#defined transition/1. #defined start/1. #defined takes/2. #defined removes/2. #defined adds/2.
#defined after/3. #defined latest/3. #defined final/2. #defined unit/2.

step(1..N) :- steps(N).

% has(P,T,I): P is marked once sweep I has passed T.
has(P,0,1) :- start(P).
has(P,0,I+1) :- has(P,S,I), final(P,S), step(I).
has(P,T,I) :- has(P,S,I), after(P,S,T), step(I), not takes_away(T,P,I).
has(P,T,I) :- fire(T,I), adds(T,P).
takes_away(T,P,I) :- fire(T,I), removes(T,P).

{ fire(T,I) } :- transition(T), step(I), has(P,S,I) : latest(P,S,T).
:- fire(T,I), adds(T,P), after(P,S,T), has(P,S,I).
last(P) :- has(P,0,N+1), steps(N).

% This rules out no run, but speeds up the search.
:- unit(U,_), step(I), 2 { has(P,0,I+1) : unit(U,P) }.

% The driver reads one number for each firing.
width(K) :- K = #count { T : transition(T) }.
fired((I-1)*K+T) :- fire(T,I), width(K).

#show fire/2.

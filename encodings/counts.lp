% The state equation of a safe net: how often each transition fires, and the marking that results.
% Every run solves it, so the least solution with a doomed marking bounds the size of doom from below.
% The facts are those of run.lp, and:
%
% cap(C)    counts are told apart up to C; a place that is filled that often may end either way
% within    the marking must lie in set 1 of doom.lp
#defined transition/1. #defined start/1. #defined takes/2. #defined removes/2. #defined adds/2.
#defined place/1. #defined within/0.

count(1..C) :- cap(C).

% times(T,K): T fires at least K times.
{ times(T,K) } :- transition(T), count(K).
:- times(T,K), K > 1, not times(T,K-1).

filled(P,K) :- place(P), count(K), K <= #count { T,J : times(T,J), adds(T,P); start : start(P) }.
emptied(P,K) :- place(P), count(K), K <= #count { T,J : times(T,J), removes(T,P) }.
emptied(P,0) :- place(P).

% A place is filled and emptied in turn.
{ marked(P) } :- place(P).
:- emptied(P,K), count(K), not filled(P,K).
:- filled(P,K), not emptied(P,K-1).
:- filled(P,K), not emptied(P,K), not marked(P).
:- marked(P), emptied(P,K-1), count(K), not filled(P,K).
:- times(T,1), takes(T,P), not filled(P,1).

:- within, not inside(1).

% The driver reads one number for each count, and then for each place.
width(W) :- W = #count { T : transition(T) }.
pick((K-1)*W+T) :- times(T,K), width(W).
pick(C*W+P) :- marked(P), cap(C), width(W).

#show times/2.

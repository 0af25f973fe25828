% The function as a relation, rule for rule: each step grounds every pair of volumes.
#const t = 8.
bucket(B) :- start(B,_).
time(0..t).
volume(B,0,V) :- start(B,V).
1 { pour(B,T,1..M) : bucket(B), most(M) } 1 :- time(T), T < t.
volume(B,T+1,V+K) :- volume(B,T,V), pour(B,T,K).
volume(B,T+1,V) :- volume(B,T,V), time(T), T < t, not -volume(B,T+1,V).
-volume(B,T,V) :- volume(B,T,W), volume(B,T-1,V), V != W.
heavier(B,T) :- volume(B,T,V), volume(C,T,W), W < V.
:- bucket(B), heavier(B,t).
#show.

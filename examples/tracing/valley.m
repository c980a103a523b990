function mpc = valley
% An invented valley, with a dispatch and no flows. A dam (bus 1) and a mill (bus 2) supply a
% town (bus 3) and a village with a pump (bus 4). A cable reaches an island with a diesel (bus 5).
mpc.version = '2';
mpc.baseMVA = 100;

%   bus type Pd  Qd  Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1   3    0   0   0  0  1    1  0  220    1    1.1  0.9;
    2   2    40  10  0  0  1    1  0  220    1    1.1  0.9;
    3   1    110 30  2  15 1    1  0  220    1    1.1  0.9;
    4   1    25  5   0  0  1    1  0  220    1    1.1  0.9;
    5   3    30  6   0  0  1    1  0  110    1    1.1  0.9;
];

%   bus Pg  Qg Qmax Qmin Vg   mBase status Pmax Pmin
mpc.gen = [
    1   140 0  100  -100 1.04 100   1      250  0;     % the dam
    2   70  0  60   -60  1.02 100   1      100  0;     % the mill
    3   50  0  30   -30  1    100   0      50   0;     % out of service
    4   -10 0  0    0    1    100   1      0    -10;   % the pump, a dispatchable load
    5   10  0  20   -20  1    100   1      25   0;     % the diesel
];

%   from to r     x    b    rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
    1    2  0.02  0.08 0.02 0     0     0     0     0     1      -360   360;
    1    3  0.02  0.10 0.02 0     0     0     0     0     1      -360   360;
    2    3  0.01  0.06 0.01 0     0     0     0     0     1      -360   360;
    1    4  0.03  0.12 0.02 0     0     0     0     0     0      -360   360;   % out of service
    4    3  0.005 0.05 0    0     0     0     0.98  0     1      -360   360;
];

%   from to status Pf Pt Qf Qt Vf   Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1
mpc.dcline = [
    2    5  1      20 0  0  0  1.02 1  0    30   -10   10    -10   10    0.5   0.025;
];

mpc.gencost = [
    2 0 0 2 10  0  0  0    0   0;
    2 0 0 3 0.1 26 50 0    0   0;      % at 70 MW, its marginal cost is 40
    2 0 0 2 60  0  0  0    0   0;
    2 0 0 2 80  0  0  0    0   0;
    1 0 0 3 0   0  10 700  25  2050;   % 70 up to 10 MW, then 90
];

/* The standard gates. OpenQASM 2 leaves global phases open, and these have the ones of Qiskit's
 * matrices. `_(theta,phi,lambda,gamma)` applies e^(i gamma) U(theta,phi,lambda) to its last qubit,
 * controlled by the others. Where a gate takes several, all but one are exact. */
#include "datasets/circuits/program.h"

#define X "_(pi,0,pi,0)"
#define Y "_(pi,pi/2,pi/2,0)"
#define Z "_(0,0,pi,0)"
#define H "_(pi/2,0,pi,0)"
#define SX "_(pi/2,-pi/2,pi/2,pi/4)"
#define I_X "_(pi,0,pi,pi/2)"
#define RX "_(t,-pi/2,pi/2,0)"
#define RY "_(t,0,0,0)"
#define RZ "_(0,0,t,-t/2)"
#define PHASE "_(0,0,t,0)"
#define U "_(t,p,l,0)"

// clang-format off
const char *const hb_qasm_library[HB_ORIGIN_FILE] = {
    [HB_ORIGIN_LANGUAGE] =
        "gate U(t,p,l) a {" U "a;}"
        "gate CX a,b {" X "a,b;}",

    [HB_ORIGIN_QELIB] =
        "gate u3(t,p,l) a {" U "a;}"
        "gate u2(p,l) a {_(pi/2,p,l,0) a;}"
        "gate u1(t) a {" PHASE "a;}"
        "gate id a {_(0,0,0,0) a;}"
        "gate x a {" X "a;}"
        "gate y a {" Y "a;}"
        "gate z a {" Z "a;}"
        "gate h a {" H "a;}"
        "gate s a {_(0,0,pi/2,0) a;}"
        "gate sdg a {_(0,0,-pi/2,0) a;}"
        "gate t a {_(0,0,pi/4,0) a;}"
        "gate tdg a {_(0,0,-pi/4,0) a;}"
        "gate rx(t) a {" RX "a;}"
        "gate ry(t) a {" RY "a;}"
        "gate rz(t) a {" RZ "a;}"
        "gate cx a,b {" X "a,b;}"
        "gate cy a,b {" Y "a,b;}"
        "gate cz a,b {" Z "a,b;}"
        "gate ch a,b {" H "a,b;}"
        "gate ccx a,b,c {" X "a,b,c;}"
        "gate crz(t) a,b {" RZ "a,b;}"
        "gate cu1(t) a,b {" PHASE "a,b;}"
        "gate cu3(t,p,l) a,b {" U "a,b;}",

    [HB_ORIGIN_ADDITION] =
        "gate u0(t) a {_(0,0,0,0) a;}"
        "gate u(t,p,l) a {" U "a;}"
        "gate p(t) a {" PHASE "a;}"
        "gate sx a {" SX "a;}"
        "gate sxdg a {_(pi/2,pi/2,-pi/2,-pi/4) a;}"
        "gate swap a,b {" X "a,b;" X "b,a;" X "a,b;}"
        "gate cswap a,b,c {" X "c,b;" X "a,b,c;" X "c,b;}"
        "gate crx(t) a,b {" RX "a,b;}"
        "gate cry(t) a,b {" RY "a,b;}"
        "gate cp(t) a,b {" PHASE "a,b;}"
        "gate csx a,b {" SX "a,b;}"
        "gate cu(t,p,l,g) a,b {_(t,p,l,g) a,b;}"
        "gate rxx(t) a,b {" X "a,b;" RX "a;" X "a,b;}"
        "gate rzz(t) a,b {" X "a,b;" RZ "b;" X "a,b;}"
        "gate rccx a,b,c {" Z "a,c;" I_X "a,b,c;}"
        "gate rc3x a,b,c,d {_(0,0,pi,pi/2) a,b,d;" I_X "a,b,c,d;}"
        "gate c3x a,b,c,d {" X "a,b,c,d;}"
        "gate c3sqrtx a,b,c,d {" SX "a,b,c,d;}"
        "gate c4x a,b,c,d,e {" X "a,b,c,d,e;}",
};
// clang-format on

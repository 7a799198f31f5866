// Stands in for MOSEK's C library. It holds its caller to the documented conventions and solves
// through CSDP, which is silent here because the addon in the same process replaces its settings.

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

extern "C" {
#include <csdp/declarations.h>
}

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

namespace {

enum Code : int32_t {
  kOk = 0,
  kExpired = 1001,
  kNoLicenceFile = 1008,
  kNoFreeToken = 1016,
  kBadIndex = 1235,
  kBadName = 1205,
  kBeyondStandIn = 3000,
  kAboveDiagonal = 3942,
  kDuplicate = 3944,
  kNoSolution = 22000,
  kStalled = 100006,
  kStoppedByCallback = 100007,
};
enum BoundKey { kLower = 0, kFixed = 2, kFree = 3 };
enum Status { kUnknown = 0, kOptimal = 1, kPrimalRay = 5, kDualRay = 6, kIllPosed = 7 };
// No release of MOSEK has these indices, so a caller has to ask for them by name.
enum Item { kIteration = 3, kPrimalObjective = 1, kDualObjective = 6, kItems = 8 };

using Callback = int32_t (*)(void*, void*, int32_t, const double*, const int32_t*, const int64_t*);
using Writer = void (*)(void*, const char*);
// Matrix variable, row and column. Scalar variable j is (kScalars, j, j).
using Form = std::map<std::tuple<int, int, int>, double>;
constexpr int kScalars = -1;

struct Bound {
  int key;
  double lower, upper;
};

struct Environment {
  ~Environment() {
    if (token >= 0) close(token);
  }

  std::string licence;
  int token = -1;
};

struct Task {
  Environment* environment = nullptr;
  std::vector<int> orders;
  std::vector<Bound> scalars, bounds;
  Form objective;
  std::vector<Form> constraints;
  int sense = 0;
  Callback callback = nullptr;
  void* user = nullptr;
  Writer log = nullptr;
  void* logUser = nullptr;
  // MSK_SPAR_DATA_FILE_NAME. Tests put in it how the solve is to end: "stall" or "ill-posed".
  std::string name;

  bool solved = false;
  int status = kUnknown;
  std::vector<double> y;
  // By matrix variable: the lower triangle, column by column.
  std::map<int, std::vector<double>> x, s;
};

template <typename List>
bool has(const List& list, int index) {
  return index >= 0 && index < static_cast<int>(list.size());
}

int32_t putEntry(const Task& task, Form& form, int variable, int row, int col, double value) {
  if (!has(task.orders, variable) || col < 0 || row >= task.orders[variable]) return kBadIndex;
  if (row < col) return kAboveDiagonal;
  return form.emplace(std::tuple(variable, row, col), value).second ? kOk : kDuplicate;
}

int32_t putBound(std::vector<Bound>& bounds, int index, Bound bound) {
  if (!has(bounds, index)) return kBadIndex;
  bounds[index] = bound;
  return kOk;
}

int32_t copyOut(const Task& task, int solution, const std::vector<double>& values, double* out) {
  if (!task.solved || solution != 0) return kNoSolution;
  std::copy(values.begin(), values.end(), out);
  return kOk;
}

// A token is a lock on a file beside the licence, so it comes back when its process ends.
int32_t checkOutToken(Environment& environment, int tokens) {
  for (int k = 0; k < tokens; ++k) {
    const std::string path = environment.licence + ".token-" + std::to_string(k);
    const int token = open(path.c_str(), O_CREAT | O_RDWR, 0600);
    if (flock(token, LOCK_EX | LOCK_NB) == 0) {
      environment.token = token;
      std::ofstream(environment.licence + ".check-outs", std::ios::app) << getpid() << "\n";
      return kOk;
    }
    close(token);
  }
  return kNoFreeToken;
}

// Without a path there is a licence, as if it lay in the default place. "tokens N" is one that
// floats.
int32_t checkLicence(Environment& environment) {
  const std::string& path = environment.licence;
  if (environment.token >= 0 || path.empty() || path.find('@') != std::string::npos) return kOk;
  std::ifstream file(path);
  std::string word;
  if (!(file >> word)) return kNoLicenceFile;
  if (int tokens = 0; word == "tokens" && file >> tokens) return checkOutToken(environment, tokens);
  return word == "expired" ? kExpired : kOk;
}

// Only X ⪰ 0, x ≥ 0 and equalities: a variable left fixed or a constraint left free is refused.
bool isStandardForm(const Task& task) {
  for (const Bound& bound : task.scalars) {
    if (bound.key != kLower || bound.lower != 0) return false;
  }
  for (const Bound& bound : task.bounds) {
    if (bound.key != kFixed || bound.lower != bound.upper) return false;
  }
  return task.sense == 0 && !task.bounds.empty();
}

bool wantsStop(Task& task, int iteration, double primal, double dual) {
  double reals[kItems] = {};
  int32_t integers[kItems] = {};
  const int64_t longs[kItems] = {};
  reals[kPrimalObjective] = primal;
  reals[kDualObjective] = dual;
  integers[kIteration] = iteration;
  return task.callback && task.callback(&task, task.user, 0, reals, integers, longs) != 0;
}

// CSDP's free_prob frees all of these.
template <typename T>
T* allocate(std::size_t count) {
  return static_cast<T*>(std::calloc(count + 1, sizeof(T)));
}

int blockOf(const Task& task, int variable) {
  return 1 + (variable == kScalars ? static_cast<int>(task.orders.size()) : variable);
}

// CSDP maximises, so this is minus the objective.
blockmatrix writeObjective(const Task& task) {
  const int matrices = task.orders.size(), count = matrices + !task.scalars.empty();
  const blockmatrix C{count, allocate<blockrec>(count)};
  for (int b = 0; b < count; ++b) {
    const int size = b < matrices ? task.orders[b] : task.scalars.size();
    C.blocks[b + 1] = {
        {allocate<double>(b < matrices ? size * size : size)}, b < matrices ? MATRIX : DIAG, size};
  }
  for (const auto& [place, value] : task.objective) {
    const auto [variable, row, col] = place;
    const blockrec& block = C.blocks[blockOf(task, variable)];
    if (variable == kScalars) {
      block.data.vec[row + 1] = -value;
    } else {
      block.data.mat[row * block.blocksize + col] = -value;
      block.data.mat[col * block.blocksize + row] = -value;
    }
  }
  return C;
}

sparseblock* writeConstraint(const Task& task, blockmatrix C, int k) {
  std::map<int, Form, std::greater<>> parts;
  for (const auto& term : task.constraints[k])
    parts[blockOf(task, std::get<0>(term.first))].insert(term);
  sparseblock* head = nullptr;
  for (const auto& [block, part] : parts) {
    sparseblock* node = allocate<sparseblock>(0);
    *node = {head,
             nullptr,
             allocate<double>(part.size()),
             allocate<int>(part.size()),
             allocate<int>(part.size()),
             0,
             block,
             C.blocks[block].blocksize,
             k + 1,
             0};
    for (const auto& [place, value] : part) {
      const int e = ++node->numentries;
      node->entries[e] = value;
      node->iindices[e] = std::get<2>(place) + 1;
      node->jindices[e] = std::get<1>(place) + 1;
    }
    head = node;
  }
  return head;
}

std::map<int, std::vector<double>> pack(blockmatrix M) {
  std::map<int, std::vector<double>> packed;
  for (int b = 1; b <= M.nblocks; ++b) {
    const auto [data, category, size] = M.blocks[b];
    if (category == DIAG) packed[kScalars].assign(data.vec + 1, data.vec + 1 + size);
    for (int col = 0; category == MATRIX && col < size; ++col) {
      for (int row = col; row < size; ++row) packed[b - 1].push_back(data.mat[col * size + row]);
    }
  }
  return packed;
}

int32_t optimise(Task& task) {
  const int count = task.constraints.size();
  const blockmatrix C = writeObjective(task);
  double* a = allocate<double>(count);
  auto* constraints = allocate<constraintmatrix>(count);
  for (int k = 0; k < count; ++k) {
    a[k + 1] = task.bounds[k].lower;
    constraints[k + 1].blocks = writeConstraint(task, C, k);
  }
  int order = 0;
  for (int b = 1; b <= C.nblocks; ++b) order += C.blocks[b].blocksize;

  blockmatrix X, Z;
  double *y, primal = 0, dual = 0;
  initsoln(order, count, C, a, constraints, &X, &y, &Z);
  const bool stopped = wantsStop(task, 0, 0, 0);
  if (task.log) task.log(task.logUser, "Optimizer started.\n");
  if (task.name == "ill-posed") task.status = kIllPosed;
  if (!stopped && task.name.empty()) {
    const int code = easy_sdp(order, count, C, a, constraints, 0, &X, &y, &Z, &primal, &dual);
    task.status = code == 0 ? kOptimal : code == 1 ? kPrimalRay : code == 2 ? kDualRay : kUnknown;
    wantsStop(task, 1, -primal, -dual);
  }
  // MOSEK's dual is C − Σ yA = S, and CSDP's is Σ yA + C = Z for the same C.
  task.y.clear();
  for (int k = 1; k <= count; ++k) task.y.push_back(-y[k]);
  task.x = pack(X);
  task.s = pack(Z);
  task.solved = true;
  free_prob(order, count, C, a, constraints, X, y, Z);
  return stopped ? kStoppedByCallback : task.name.empty() ? kOk : kStalled;
}

}  // namespace

// The handles are opaque to the caller, and a function of a file-local type is not exported.
#define TASK (*static_cast<Task*>(handle))
using Indices = const int32_t*;

extern "C" {

int32_t MSK_getversion(int32_t* major, int32_t* minor, int32_t* revision) {
  std::tie(*major, *minor, *revision) = std::tuple(11, 0, 0);
  return kOk;
}

int32_t MSK_getcodedesc(int32_t code, char* symbol, char* text) {
  std::strcpy(symbol, "STAND_IN");
  std::strcpy(text, code == kExpired         ? "The license has expired."
                    : code == kNoLicenceFile ? "No license file."
                                             : "A convention was broken.");
  return kOk;
}

int32_t MSK_makeenv(void** environment, const char*) {
  *environment = new Environment;
  return kOk;
}

int32_t MSK_deleteenv(void** environment) {
  delete static_cast<Environment*>(*environment);
  return kOk;
}

int32_t MSK_putlicensepath(void* environment, const char* path) {
  static_cast<Environment*>(environment)->licence = path;
  return kOk;
}

int32_t MSK_maketask(void* environment, int32_t, int32_t, void** task) {
  void* handle = *task = new Task;
  TASK.environment = static_cast<Environment*>(environment);
  return kOk;
}

int32_t MSK_deletetask(void** task) {
  delete static_cast<Task*>(*task);
  return kOk;
}

int32_t MSK_appendvars(void* handle, int32_t count) {
  TASK.scalars.insert(TASK.scalars.end(), count, {kFixed, 0, 0});
  return kOk;
}

int32_t MSK_appendcons(void* handle, int32_t count) {
  TASK.bounds.insert(TASK.bounds.end(), count, {kFree, -HUGE_VAL, HUGE_VAL});
  TASK.constraints.resize(TASK.bounds.size());
  return kOk;
}

int32_t MSK_appendbarvars(void* handle, int32_t count, Indices orders) {
  TASK.orders.insert(TASK.orders.end(), orders, orders + count);
  return kOk;
}

int32_t MSK_putvarbound(void* handle, int32_t j, int32_t key, double lower, double upper) {
  return putBound(TASK.scalars, j, {key, lower, upper});
}

int32_t MSK_putconbound(void* handle, int32_t k, int32_t key, double lower, double upper) {
  return putBound(TASK.bounds, k, {key, lower, upper});
}

int32_t MSK_putobjsense(void* handle, int32_t sense) {
  TASK.sense = sense;
  return kOk;
}

int32_t MSK_putcj(void* handle, int32_t j, double value) {
  if (!has(TASK.scalars, j)) return kBadIndex;
  TASK.objective[{kScalars, j, j}] = value;
  return kOk;
}

int32_t MSK_putaijlist64(void* handle, int64_t count, Indices k, Indices j, const double* values) {
  for (int64_t e = 0; e < count; ++e) {
    if (!has(TASK.constraints, k[e]) || !has(TASK.scalars, j[e])) return kBadIndex;
    TASK.constraints[k[e]][{kScalars, j[e], j[e]}] = values[e];
  }
  return kOk;
}

int32_t MSK_putbarcblocktriplet(void* handle, int64_t count, Indices j, Indices row, Indices col,
                                const double* values) {
  int32_t code = kOk;
  for (int64_t e = 0; e < count && code == kOk; ++e) {
    code = putEntry(TASK, TASK.objective, j[e], row[e], col[e], values[e]);
  }
  return code;
}

int32_t MSK_putbarablocktriplet(void* handle, int64_t count, Indices k, Indices j, Indices row,
                                Indices col, const double* values) {
  int32_t code = kOk;
  for (int64_t e = 0; e < count && code == kOk; ++e) {
    if (!has(TASK.constraints, k[e])) return kBadIndex;
    code = putEntry(TASK, TASK.constraints[k[e]], j[e], row[e], col[e], values[e]);
  }
  return code;
}

int32_t MSK_putnaintparam(void*, const char* name, int32_t value) {
  return name == std::string("MSK_IPAR_NUM_THREADS") && value >= 0 ? kOk : kBadName;
}

int32_t MSK_putnadouparam(void*, const char* name, double value) {
  static const std::set<std::string> known = {
      "MSK_DPAR_INTPNT_CO_TOL_PFEAS",   "MSK_DPAR_INTPNT_CO_TOL_DFEAS",
      "MSK_DPAR_INTPNT_CO_TOL_REL_GAP", "MSK_DPAR_INTPNT_TOL_PFEAS",
      "MSK_DPAR_INTPNT_TOL_DFEAS",      "MSK_DPAR_INTPNT_TOL_REL_GAP"};
  return known.count(name) && value > 0 && value < 1 ? kOk : kBadName;
}

int32_t MSK_putparam(void* handle, const char* name, const char* value) {
  if (name == std::string("MSK_SPAR_DATA_FILE_NAME")) {
    TASK.name = value;
    return kOk;
  }
  return MSK_putnadouparam(handle, name, std::atof(value));
}

int32_t MSK_linkfunctotaskstream(void* handle, int32_t stream, void* user, Writer writer) {
  if (stream == 0) std::tie(TASK.log, TASK.logUser) = std::tuple(writer, user);
  return kOk;
}

int32_t MSK_getinfindex(void*, int32_t type, const char* name, int32_t* index) {
  static const std::map<std::pair<int, std::string>, Item> items = {
      {{1, "MSK_IINF_INTPNT_ITER"}, kIteration},
      {{0, "MSK_DINF_INTPNT_PRIMAL_OBJ"}, kPrimalObjective},
      {{0, "MSK_DINF_INTPNT_DUAL_OBJ"}, kDualObjective}};
  const auto found = items.find({type, name});
  if (found == items.end()) return kBadName;
  *index = found->second;
  return kOk;
}

int32_t MSK_putcallbackfunc(void* handle, Callback callback, void* user) {
  std::tie(TASK.callback, TASK.user) = std::tuple(callback, user);
  return kOk;
}

int32_t MSK_optimizetrm(void* handle, int32_t* termination) {
  if (const int32_t code = checkLicence(*TASK.environment)) return code;
  if (!isStandardForm(TASK)) return kBeyondStandIn;
  *termination = optimise(TASK);
  return kOk;
}

int32_t MSK_solutiondef(void* handle, int32_t solution, int32_t* defined) {
  *defined = TASK.solved && solution == 0;
  return kOk;
}

int32_t MSK_getsolsta(void* handle, int32_t solution, int32_t* status) {
  *status = TASK.status;
  return TASK.solved && solution == 0 ? kOk : kNoSolution;
}

int32_t MSK_gety(void* handle, int32_t solution, double* out) {
  return copyOut(TASK, solution, TASK.y, out);
}

int32_t MSK_getxx(void* handle, int32_t solution, double* out) {
  return copyOut(TASK, solution, TASK.x[kScalars], out);
}

int32_t MSK_getslx(void* handle, int32_t solution, double* out) {
  return copyOut(TASK, solution, TASK.s[kScalars], out);
}

int32_t MSK_getbarxj(void* handle, int32_t solution, int32_t j, double* out) {
  return has(TASK.orders, j) ? copyOut(TASK, solution, TASK.x[j], out) : kBadIndex;
}

int32_t MSK_getbarsj(void* handle, int32_t solution, int32_t j, double* out) {
  return has(TASK.orders, j) ? copyOut(TASK, solution, TASK.s[j], out) : kBadIndex;
}

}  // extern "C"

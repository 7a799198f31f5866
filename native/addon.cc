// The only file that knows Node: it carries values to and from the routines.

#include <napi.h>

#include <cfenv>
#include <cmath>
#include <cstring>
#include <optional>

#include "core/blas_runtime.h"
#include "core/parent.h"
#include "core/routine.h"

namespace loewner {
namespace {

bool isTyped(Napi::Value value, napi_typedarray_type type) {
  return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type;
}

template <typename T>
Span<T> borrow(Napi::Value value, std::vector<Napi::ObjectReference>* owners) {
  const auto array = value.As<Napi::TypedArrayOf<T>>();
  if (owners) owners->push_back(Napi::Persistent(value.As<Napi::Object>()));
  return {array.Data(), array.ElementLength()};
}

ConstView borrowMatrix(Napi::Object object, std::vector<Napi::ObjectReference>* owners) {
  const Napi::Value data = object.Get("data");
  require(isTyped(data, napi_float64_array), "A matrix needs its data as a Float64Array.");
  const int rows = object.Get("rows").ToNumber(), cols = object.Get("cols").ToNumber();
  const Span<double> entries = borrow<double>(data, owners);
  require(rows >= 0 && cols >= 0 && entries.size == static_cast<size_t>(rows) * cols,
          "A matrix's data does not match its size.");
  return {entries.data, rows, cols, cols};
}

// `owners` keeps the arrays alive for a call that outlasts this stack frame.
Input readInput(Napi::Value fields, std::vector<Napi::ObjectReference>* owners) {
  require(fields.IsObject(), "A routine's input must be an object.");
  const auto object = fields.As<Napi::Object>();
  const Napi::Array names = object.GetPropertyNames();
  Input input;
  for (uint32_t i = 0, count = names.Length(); i < count; ++i) {
    const Napi::Value key = names.Get(i), value = object.Get(key);
    const std::string name = key.ToString();
    if (value.IsNumber() || value.IsBoolean()) {
      input.set(name, value.ToNumber().DoubleValue());
    } else if (value.IsString()) {
      input.set(name, value.ToString().Utf8Value());
    } else if (isTyped(value, napi_float64_array)) {
      input.set(name, borrow<double>(value, owners));
    } else if (isTyped(value, napi_int32_array)) {
      input.set(name, borrow<int32_t>(value, owners));
    } else if (value.IsObject()) {
      input.set(name, borrowMatrix(value.As<Napi::Object>(), owners));
    }
  }
  return input;
}

struct ToJavaScript {
  Napi::Env env;

  Napi::Value operator()(double value) const { return Napi::Number::New(env, value); }
  Napi::Value operator()(bool value) const { return Napi::Boolean::New(env, value); }
  Napi::Value operator()(const std::string& value) const { return Napi::String::New(env, value); }
  template <typename T>
  Napi::Value operator()(const std::vector<T>& values) const {
    auto array = Napi::TypedArrayOf<T>::New(env, values.size());
    if (!values.empty()) std::memcpy(array.Data(), values.data(), values.size() * sizeof(T));
    return array;
  }
  Napi::Value operator()(const Matrix& matrix) const {
    auto object = Napi::Object::New(env);
    object.Set("rows", matrix.rows);
    object.Set("cols", matrix.cols);
    object.Set("data", (*this)(matrix.data));
    return object;
  }
};

Napi::Value writeOutput(Napi::Env env, const Output& output) {
  auto object = Napi::Object::New(env);
  for (const auto& [name, value] : output.fields) {
    object.Set(name, std::visit(ToJavaScript{env}, value));
  }
  return object;
}

// Runs the body and returns what it threw, if anything.
template <typename Body>
std::optional<Error> attempt(const Body& body) {
  try {
    body();
    return std::nullopt;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return Error("TOO_LARGE", "The solve ran out of memory.");
  } catch (const std::exception& error) {
    return Error("SOLVER_FAILED", error.what());
  }
}

Napi::Error writeError(Napi::Env env, const Error& error) {
  auto result = Napi::Error::New(env, error.what());
  result.Set("code", error.code());
  if (error.detail()) result.Set(error.detail(), true);
  return result;
}

Routine findRoutine(Napi::Value name) {
  const auto found = routines().find(name.ToString());
  require(found != routines().end(), "No native routine has that name.");
  return found->second;
}

class Job : public Napi::AsyncProgressQueueWorker<Progress> {
 public:
  explicit Job(const Napi::CallbackInfo& args)
      : AsyncProgressQueueWorker(args.Env()),
        promise_(args.Env()),
        routine_(findRoutine(args[0])),
        input_(readInput(args[1], &owners_)) {
    const Input limits = readInput(args[2], &owners_);
    const Span<int32_t> cancelled = limits.integers("cancelled");
    const double threads = limits.number("threads");
    require(cancelled.size == 1 && threads >= 1 && threads <= 4096, "The limits are malformed.");
    control_ = Control(limits.number("seconds"), static_cast<int>(threads), cancelled.data);
    if (args[3].IsFunction()) listener_ = Napi::Persistent(args[3].As<Napi::Function>());
  }

  Napi::Promise promise() const { return promise_.Promise(); }

 private:
  void Execute(const ExecutionProgress& channel) override {
    if (!listener_.IsEmpty()) control_.listen([&](const Progress& now) { channel.Send(&now, 1); });
    shareBlasThreads(blasThreads());
    failure_ = attempt([&] { output_ = routine_(input_, control_); });
  }

  void OnProgress(const Progress* now, size_t count) override {
    if (count == 0) return;
    listener_.Call({Napi::Number::New(Env(), now->iteration), Napi::Number::New(Env(), now->gap)});
  }

  void OnOK() override {
    if (!failure_) failure_ = attempt([&] { promise_.Resolve(writeOutput(Env(), output_)); });
    if (failure_) promise_.Reject(writeError(Env(), *failure_).Value());
  }

  Napi::Promise::Deferred promise_;
  std::vector<Napi::ObjectReference> owners_;
  Routine routine_;
  Input input_;
  Control control_;
  Napi::FunctionReference listener_;
  Output output_;
  std::optional<Error> failure_;
};

// call(name, input, seconds = Infinity)
Napi::Value call(const Napi::CallbackInfo& args) {
  Napi::Value result;
  const auto failure = attempt([&] {
    const Control control(args[2].IsNumber() ? args[2].ToNumber().DoubleValue() : INFINITY, 1,
                          nullptr);
    result = writeOutput(args.Env(), findRoutine(args[0])(readInput(args[1], nullptr), control));
  });
  if (failure) throw writeError(args.Env(), *failure);
  return result;
}

// start(name, input, {seconds, threads, cancelled}, onProgress?)
Napi::Value start(const Napi::CallbackInfo& args) {
  Napi::Value result;
  const auto failure = attempt([&] {
    auto* job = new Job(args);  // A queued worker deletes itself.
    result = job->promise();
    job->Queue();
  });
  if (failure) throw writeError(args.Env(), *failure);
  return result;
}

void useBlasThreads(const Napi::CallbackInfo& args) {
  setBlasThreads(std::max(1, args[0].ToNumber().Int32Value()));
}

// followParent(stopped)
void follow(const Napi::CallbackInfo& args) {
  auto stopped = args[0].As<Napi::Int32Array>();
  if (stopped.ElementLength() != 1) throw Napi::Error::New(args.Env(), "The flag is malformed.");
  Napi::Persistent(stopped).SuppressDestruct();  // The signal may come at any time.
  followParent(stopped.Data());
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  // A library built with -Ofast, as upstream builds CSDP, flushes tiny numbers to zero on the
  // thread that loads it. That would break the host's arithmetic and our error bounds.
  std::fesetenv(FE_DFL_ENV);
  // Threaded OpenBLAS deadlocks when its process spawns a child, which the host may do at any time.
  setBlasThreads(1);
  exports.Set("call", Napi::Function::New(env, call));
  exports.Set("start", Napi::Function::New(env, start));
  exports.Set("useBlasThreads", Napi::Function::New(env, useBlasThreads));
  exports.Set("followParent", Napi::Function::New(env, follow));
  return exports;
}

}  // namespace
}  // namespace loewner

using loewner::initialise;
NODE_API_MODULE(loewner, initialise)

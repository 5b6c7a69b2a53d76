// A D3D12 workload for the compute benchmark: the kernels of fixtures/kernels.hlsl, each once a frame.
//   --shaders FOLDER  where they lie, compiled
//   --kernel NAME     runs only that one
// It ends with an error if the driver's results are not those of the same sums on the CPU.
#include "common/gpu12.h"

#include <array>
#include <cmath>
#include <fstream>
#include <functional>
#include <random>

namespace {

constexpr UINT kMatrixSize = 512, kBodies = 8192, kNumbers = 1 << 22, kScanned = 1 << 20, kRow = 256;
constexpr UINT kPictureSize = 1024, kBlurLine = 128, kBlurRadius = 7;
// Checking every result would cost the peer time that a replay does not spend.
constexpr UINT kCheckedResults = 64;

using Body = std::array<float, 4>;

struct Inputs {
  Inputs() : numbers(kNumbers), bodies(kBodies), texels(kPictureSize * kPictureSize) {
    std::minstd_rand random;
    const auto fraction = [&] { return float(random() >> 19) / 4096; };
    std::generate(numbers.begin(), numbers.end(), fraction);
    for (Body& body : bodies) std::generate(body.begin(), body.end(), fraction);
    std::generate(texels.begin(), texels.end(), std::ref(random));
  }

  std::vector<float> numbers;
  std::vector<Body> bodies;
  std::vector<uint32_t> texels;
};

// The registers u0 to u3.
enum Output { kResults, kForces, kBlurred, kBins, kOutputCount };

struct Kernel {
  std::string name;
  std::array<UINT, 4> constants;
  UINT groupsX, groupsY;
  Output output;
  UINT resultCount;
  // Whether one result, in the bytes of the output, is right.
  std::function<bool(const void* bytes, UINT index)> isRight;
};

bool isNear(const void* floats, UINT index, double expected) {
  return std::abs(static_cast<const float*>(floats)[index] - expected) <= 1e-3 * std::max(1.0, std::abs(expected));
}

double sumOf(UINT count, const std::function<double(UINT)>& term) {
  double sum = 0;
  for (UINT i = 0; i < count; i++) sum += term(i);
  return sum;
}

std::vector<Kernel> kernelsFor(const Inputs& in, UINT frames) {
  const auto product = [&](const void* bytes, UINT at) {
    const float *row = &in.numbers[at - at % kMatrixSize], *column = &in.numbers[kMatrixSize * kMatrixSize];
    return isNear(bytes, at,
                  sumOf(kMatrixSize, [&](UINT k) { return row[k] * column[k * kMatrixSize + at % kMatrixSize]; }));
  };
  const auto pull = [&](const void* bytes, UINT at) {
    return isNear(bytes, 4 * at, sumOf(kBodies, [&](UINT i) {
                    const Body &self = in.bodies[at], &other = in.bodies[i];
                    const double x = other[0] - self[0], y = other[1] - self[1], z = other[2] - self[2];
                    const double square = x * x + y * y + z * z + 0.01;
                    return x * other[3] / (square * std::sqrt(square));
                  }));
  };
  const auto total = [&](const void* bytes, UINT at) {
    return isNear(bytes, at, sumOf(2 * kRow, [&](UINT i) { return in.numbers[2 * kRow * at + i]; }));
  };
  const auto runningSum = [&](const void* bytes, UINT at) {
    return isNear(bytes, at, sumOf(at % kRow + 1, [&](UINT i) { return in.numbers[at - i]; }));
  };
  const auto blurredRed = [&](const void* bytes, UINT at) {
    const double sum = sumOf(2 * kBlurRadius + 1, [&](UINT i) {
      const int offset = int(i - kBlurRadius), x = std::clamp<int>(at % kPictureSize + offset, 0, kPictureSize - 1);
      return (in.texels[at - at % kPictureSize + x] & 255) * (kBlurRadius + 1.0 - std::abs(offset));
    });
    return std::abs(static_cast<const uint8_t*>(bytes)[4 * at] - sum / ((kBlurRadius + 1) * (kBlurRadius + 1))) < 0.6;
  };
  // Rounding may move a texel to the next bin, so only the total is sure.
  const auto allCounted = [=](const void* bytes, UINT) {
    return sumOf(256, [&](UINT i) { return static_cast<const uint32_t*>(bytes)[i]; }) ==
           double(frames) * kPictureSize * kPictureSize;
  };
  constexpr UINT kSize = kPictureSize;
  return {
      {"multiply", {kMatrixSize}, kMatrixSize / 16, kMatrixSize / 16, kResults, kMatrixSize * kMatrixSize, product},
      {"attract", {kBodies}, kBodies / 128, 1, kForces, kBodies, pull},
      {"reduce", {}, kNumbers / (2 * kRow), 1, kResults, kNumbers / (2 * kRow), total},
      {"scan", {}, kScanned / kRow, 1, kResults, kScanned, runningSum},
      {"blur", {kSize, kSize, 1, 0}, kSize / kBlurLine, kSize, kBlurred, kSize * kSize, blurredRed},
      {"histogram", {kSize, kSize}, kSize / 16, kSize / 16, kBins, 1, allCounted},
  };
}

class Workload {
 public:
  Workload(Gpu12& gpu, const Inputs& inputs) : gpu_(gpu), device_(gpu.device.Get()), list_(device_, "Compute list") {
    const D3D12_DESCRIPTOR_HEAP_DESC heap{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, kInputCount + kOutputCount,
                                          D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE, 0};
    CHECK(device_->CreateDescriptorHeap(&heap, IID_PPV_ARGS(&heap_)));
    next_ = heap_->GetCPUDescriptorHandleForHeapStart();
    addInput(gpu.createBuffer("Numbers", inputs.numbers), kNumbers, sizeof(float));
    addInput(gpu.createBuffer("Bodies", inputs.bodies), kBodies, sizeof(Body));
    addPicture(inputs.texels);
    addOutput(kResults, "Results", kScanned, sizeof(float));
    addOutput(kForces, "Forces", kBodies, sizeof(Body));
    outputs_[kBlurred] = create("Blurred", pictureDesc(kWritable), D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
    device_->CreateUnorderedAccessView(outputs_[kBlurred].Get(), nullptr, nullptr, take());
    addOutput(kBins, "Bins", 256, 0);
    createRootSignature();
  }

  ComPtr<ID3D12PipelineState> pipelineOf(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) fail("cannot read " + path);
    const std::string code(std::istreambuf_iterator<char>(file.rdbuf()), {});
    D3D12_COMPUTE_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = root_.Get();
    desc.CS = {code.data(), code.size()};
    ComPtr<ID3D12PipelineState> pipeline;
    CHECK(device_->CreateComputePipelineState(&desc, IID_PPV_ARGS(&pipeline)));
    return pipeline;
  }

  void run(const Kernel& kernel, ID3D12PipelineState* pipeline) {
    list_.reset(pipeline);
    list_->SetDescriptorHeaps(1, heap_.GetAddressOf());
    list_->SetComputeRootSignature(root_.Get());
    list_->SetComputeRoot32BitConstants(0, kernel.constants.size(), kernel.constants.data(), 0);
    list_->SetComputeRootDescriptorTable(1, heap_->GetGPUDescriptorHandleForHeapStart());
    list_->Dispatch(kernel.groupsX, kernel.groupsY, 1);
    finishList();
  }

  void check(const Kernel& kernel) {
    ID3D12Resource* output = outputs_[kernel.output].Get();
    const UINT64 size = kernel.output == kBlurred ? 4 * kPictureSize * kPictureSize : output->GetDesc().Width;
    const auto copy = create("Readback", bufferDesc(size), D3D12_RESOURCE_STATE_COPY_DEST, D3D12_HEAP_TYPE_READBACK);
    list_.reset();
    if (kernel.output == kBlurred) {
      list_.transition(output, D3D12_RESOURCE_STATE_UNORDERED_ACCESS, D3D12_RESOURCE_STATE_COPY_SOURCE);
      const D3D12_TEXTURE_COPY_LOCATION from{output, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX, {}};
      const D3D12_TEXTURE_COPY_LOCATION to{copy.Get(),
                                           D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT,
                                           {{0, {kColorFormat, kPictureSize, kPictureSize, 1, 4 * kPictureSize}}}};
      list_->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
    } else {
      list_->CopyBufferRegion(copy.Get(), 0, output, 0, size);
    }
    finishList();
    void* bytes;
    CHECK(copy->Map(0, nullptr, &bytes));
    std::minstd_rand random;
    for (UINT i = 0; i < kCheckedResults; i++) {
      if (!kernel.isRight(bytes, random() % kernel.resultCount)) fail("the driver's " + kernel.name + " is wrong");
    }
  }

 private:
  static constexpr UINT kInputCount = 3;
  static constexpr D3D12_RESOURCE_FLAGS kWritable = D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS;

  static D3D12_RESOURCE_DESC bufferDesc(UINT64 size, D3D12_RESOURCE_FLAGS flags = D3D12_RESOURCE_FLAG_NONE) {
    return {D3D12_RESOURCE_DIMENSION_BUFFER, 0,    size, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1, 0},
            D3D12_TEXTURE_LAYOUT_ROW_MAJOR,  flags};
  }

  static D3D12_RESOURCE_DESC pictureDesc(D3D12_RESOURCE_FLAGS flags) {
    return {D3D12_RESOURCE_DIMENSION_TEXTURE2D, 0,    kPictureSize, kPictureSize, 1, 1, kColorFormat, {1, 0},
            D3D12_TEXTURE_LAYOUT_UNKNOWN,       flags};
  }

  ComPtr<ID3D12Resource> create(const std::string& name, const D3D12_RESOURCE_DESC& desc, D3D12_RESOURCE_STATES state,
                                D3D12_HEAP_TYPE type = D3D12_HEAP_TYPE_DEFAULT) {
    D3D12_HEAP_PROPERTIES heap{};
    heap.Type = type;
    ComPtr<ID3D12Resource> resource;
    CHECK(
        device_->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr, IID_PPV_ARGS(&resource)));
    setName(resource.Get(), name);
    return resource;
  }

  D3D12_CPU_DESCRIPTOR_HANDLE take() {
    const D3D12_CPU_DESCRIPTOR_HANDLE handle = next_;
    next_.ptr += device_->GetDescriptorHandleIncrementSize(D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV);
    return handle;
  }

  void addInput(ID3D12Resource* buffer, UINT count, UINT stride) {
    D3D12_SHADER_RESOURCE_VIEW_DESC view{
        DXGI_FORMAT_UNKNOWN, D3D12_SRV_DIMENSION_BUFFER, D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING, {}};
    view.Buffer = {0, count, stride, D3D12_BUFFER_SRV_FLAG_NONE};
    device_->CreateShaderResourceView(buffer, &view, take());
  }

  void addPicture(const std::vector<uint32_t>& texels) {
    picture_ = create("Picture", pictureDesc(D3D12_RESOURCE_FLAG_NONE), D3D12_RESOURCE_STATE_COPY_DEST);
    const MappedBuffer staging = gpu_.createUploadBuffer("PictureStaging", 4 * texels.size());
    std::memcpy(staging.bytes, texels.data(), 4 * texels.size());
    staging.resource->Unmap(0, nullptr);
    list_.reset();
    Gpu12::copyToTexture(list_, picture_.Get(), staging.resource, kPictureSize, kPictureSize);
    list_.transition(picture_.Get(), D3D12_RESOURCE_STATE_COPY_DEST, D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE);
    finishList();
    device_->CreateShaderResourceView(picture_.Get(), nullptr, take());
  }

  // A stride of 0 makes a raw view. A committed buffer starts as zeros.
  void addOutput(Output output, const std::string& name, UINT count, UINT stride) {
    outputs_[output] = create(name, bufferDesc(count * (stride ? stride : 4), kWritable), D3D12_RESOURCE_STATE_COMMON);
    D3D12_UNORDERED_ACCESS_VIEW_DESC view{
        stride ? DXGI_FORMAT_UNKNOWN : DXGI_FORMAT_R32_TYPELESS, D3D12_UAV_DIMENSION_BUFFER, {}};
    view.Buffer = {0, count, stride, 0, stride ? D3D12_BUFFER_UAV_FLAG_NONE : D3D12_BUFFER_UAV_FLAG_RAW};
    device_->CreateUnorderedAccessView(outputs_[output].Get(), nullptr, &view, take());
  }

  void createRootSignature() {
    const D3D12_DESCRIPTOR_RANGE ranges[] = {{D3D12_DESCRIPTOR_RANGE_TYPE_SRV, kInputCount, 0, 0, 0},
                                             {D3D12_DESCRIPTOR_RANGE_TYPE_UAV, kOutputCount, 0, 0, kInputCount}};
    D3D12_ROOT_PARAMETER parameters[2]{};
    parameters[0].ParameterType = D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS;
    parameters[0].Constants = {0, 0, 4};
    parameters[1].DescriptorTable = {2, ranges};
    const D3D12_ROOT_SIGNATURE_DESC desc{2, parameters, 0, nullptr, D3D12_ROOT_SIGNATURE_FLAG_NONE};
    root_ = rootSignatureOf(device_, desc);
  }

  void finishList() {
    list_.close();
    gpu_.submit({list_.get()});
    gpu_.waitForGpu();
  }

  Gpu12& gpu_;
  ID3D12Device* device_;
  const CommandList list_;
  ComPtr<ID3D12DescriptorHeap> heap_;
  D3D12_CPU_DESCRIPTOR_HANDLE next_;
  ComPtr<ID3D12RootSignature> root_;
  ComPtr<ID3D12Resource> picture_, outputs_[kOutputCount];
};

}  // namespace

int main(int count, char** values) {
  Arguments arguments(count, values);
  const Options options(arguments);
  const std::string folder = arguments.text("--shaders", "."), only = arguments.text("--kernel", "");
  arguments.done();

  const Inputs inputs;
  std::vector<Kernel> kernels = kernelsFor(inputs, options.frames);
  std::erase_if(kernels, [&](const Kernel& kernel) { return !only.empty() && kernel.name != only; });
  if (kernels.empty()) fail("unknown kernel " + only);

  Gpu12 gpu("compute", options, true);
  Workload workload(gpu, inputs);
  std::vector<ComPtr<ID3D12PipelineState>> pipelines;
  for (const Kernel& kernel : kernels) {
    pipelines.push_back(
        workload.pipelineOf(folder + "/kernels." + kernel.name + (options.dxil ? ".cs_6_0" : ".cs_5_0")));
  }
  for (UINT frame = 0; frame < options.frames; frame++) {
    for (size_t i = 0; i < kernels.size(); i++) {
      workload.run(kernels[i], pipelines[i].Get());
      if (frame + 1 == options.frames) workload.check(kernels[i]);
    }
  }
}

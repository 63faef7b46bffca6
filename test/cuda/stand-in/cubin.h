// Where the source of a cubin is kept: in the folder STAND_IN_FOLDER, under a hash of the cubin's bytes.
#include <elf.h>
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>
#include <string_view>

static bool isCubin(const void *image) {
  return image && memcmp(image, ELFMAG, SELFMAG) == 0 && ((const Elf64_Ehdr *)image)->e_machine == EM_CUDA;
}

static std::string stemOf(const void *cubin) {
  const auto *head = (const Elf64_Ehdr *)cubin;
  size_t size = std::max(head->e_phoff + head->e_phnum * head->e_phentsize, head->e_shoff + head->e_shnum * head->e_shentsize);
  size_t hash = std::hash<std::string_view>()({(const char *)cubin, size});
  return std::string(getenv("STAND_IN_FOLDER")) + "/" + std::to_string(hash);
}

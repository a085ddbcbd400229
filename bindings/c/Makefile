# Builds and installs the library for C, C++ and Fortran. It needs GNU make, binutils and Rust.
#
#     make -C bindings/c install PREFIX=$HOME/.local

PREFIX ?= /usr/local
CARGO_TARGET_DIR ?= $(CURDIR)/../../target
CARGO ?= cargo
CBINDGEN ?= cbindgen
OBJCOPY ?= objcopy

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
FUNCTIONS := ${shell sed -n 's/.* extern "C" fn \(randlink_[a-z_]*\)(.*/\1/p' src/*.rs}
SONAME := librandlink.so.1
# What Rust's standard library needs beyond what a C compiler links by itself.
SYSTEM_LIBS := -lpthread -ldl -lm -lrt -lutil
# A thread that has used the library calls into it when it ends, so dlclose must leave it loaded.
STAY_LOADED := -Wl,-z,nodelete
# A static libgfortran that finds any of pthreads in a program calls these too, yet refers to them
# only weakly. Unless they are asked for, a Fortran program crashes when it closes a unit.
FOR_GFORTRAN := $(addprefix -upthread_,create join self key_create key_delete getspecific \
	setspecific $(addprefix mutex_,init destroy lock trylock unlock) \
	$(addprefix cond_,init destroy wait broadcast) \
	$(addprefix rwlock_,rdlock wrlock trywrlock unlock))

# A relative path starts where make was typed, before any -C. Not every shell expands the ~ in
# PREFIX=~/x.
starts_with = $(filter $1%,$(firstword $2))
in_home = $(shell printf %s "$$HOME" && printf %s '$(subst ','\'',$1)' | cut -c 2-)
absolute = $(if $(call starts_with,/,$1),$1,$(if $(call starts_with,~/,$1),$(in_home),$(PWD)/$1))

# Make splits a file's name at spaces, so paths reach the shell through its environment.
export prefix_dir := $(call absolute,$(PREFIX))
export install_dir := $(if $(DESTDIR),$(call absolute,$(DESTDIR)))$(prefix_dir)
export target_dir := $(call absolute,$(CARGO_TARGET_DIR))

.PHONY: all install uninstall header check-header
.ONESHELL:
.SHELLFLAGS := -ec

all:
	$(CARGO) build --release --locked --package randlink-c --target-dir "$$target_dir"

# Rust's archive has all of its standard library, and its own copies of some of libm. Both
# libraries come from one object that hides those, so that they replace nothing in a program.
install: all
	@work=$$(mktemp -d)
	trap 'rm -r "$$work"' EXIT
	$(LD) -r --gc-sections --force-group-allocation --strip-debug $(FUNCTIONS:%=-u %) \
		-o "$$work/randlink.o" "$$target_dir/$(CARGO_BUILD_TARGET)/release/librandlink_c.a"
	$(OBJCOPY) $(FUNCTIONS:%=-G %) --strip-unneeded -R .llvmbc -R .llvmcmd "$$work/randlink.o"
	$(AR) rcs "$$work/librandlink.a" "$$work/randlink.o"
	$(CC) -shared $(LDFLAGS) -Wl,-soname,$(SONAME),-z,defs,--as-needed $(STAY_LOADED) \
		-o "$$work/$(SONAME)" "$$work/randlink.o" $(SYSTEM_LIBS)
	{
		printf 'prefix=%s\n' "$$prefix_dir" | sed 's/[ "#'\''\\]/\\&/g'
		sed 's/@VERSION@/$(VERSION)/' randlink.pc.in
		echo 'Libs.private: $(FOR_GFORTRAN:%=-Wl,%) $(STAY_LOADED) $(SYSTEM_LIBS)'
	} >"$$work/randlink.pc"
	sed 's/@VERSION@/$(VERSION)/' randlink-config-version.cmake.in \
		>"$$work/randlink-config-version.cmake"

	install -D -m 644 -t "$$install_dir/include" include/randlink.h include/randlink.f90
	install -D -m 644 -t "$$install_dir/lib/pkgconfig" "$$work/randlink.pc"
	install -D -m 644 -t "$$install_dir/lib/cmake/randlink" randlink-config.cmake \
		"$$work/randlink-config-version.cmake"
	install -m 644 -t "$$install_dir/lib" "$$work/librandlink.a"
	install -m 755 -t "$$install_dir/lib" "$$work/$(SONAME)"
	ln -sf $(SONAME) "$$install_dir/lib/librandlink.so"
	echo "Installed in $$install_dir"

uninstall:
	cd "$$install_dir"
	rm -f include/randlink.h include/randlink.f90 lib/pkgconfig/randlink.pc
	rm -f lib/librandlink.a lib/librandlink.so lib/$(SONAME)
	rm -rf lib/cmake/randlink

header:
	$(CBINDGEN) --config cbindgen.toml --output include/randlink.h src/lib.rs

check-header:
	$(CBINDGEN) --config cbindgen.toml src/lib.rs | diff -u include/randlink.h -

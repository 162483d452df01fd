<template>
  <!-- JupyterLab keeps Enter from submitting a real form. -->
  <div class="tierflow-form">
    <v-text-field
      v-for="(field, n) in fields" :key="n" v-model="texts[n]" :label="field[0]" :autofocus="focus && !n"
      :style="{ width: `${Math.min(Math.max(field[0].length + 2, 10), 30)}ch` }" autocomplete="off" hide-details
      @keyup.enter="submit({ turn, texts })"
    />
    <v-btn color="primary" @click="submit({ turn, texts })">{{ button }}</v-btn>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ texts: [] }),
  computed: { given() { return JSON.stringify([this.turn, this.fields]); } },
  watch: { given: "refill" },
  created() { this.refill(); },
  methods: { refill() { this.texts = this.fields.map((field) => field[1]); } },
};
</script>
